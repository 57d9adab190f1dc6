"""Build a line from a line file, or from the parameters that papermill took from one."""

import datetime
import difflib
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

from basestock.files import flat_yaml
from basestock.files.numerals import QUOTES, check_commas, read_number, tight_pairs
from basestock.files.saved_text import UNREADABLE, read_text
from basestock.model.errors import InputError
from basestock.model.line import MAX_MACHINES, Line
from basestock.model.quoting import shown

_FIELDS = tuple(field.name for field in fields(Line))
_REQUIRED = {
    "mean_times": "[1, 2, 3]",
    "holding_costs": "[0.5, 1, 3]",
    "backorder_cost": "5",
    "mean_demand_interval": "5",
}
_LISTS = ("mean_times", "holding_costs", "stages")
_PER_MACHINE = ("mean_times", "holding_costs", "scv")
_IGNORED_IN_KEYS = re.compile(rf"[\s_\-–\ufeff{QUOTES}]")


def read_line(path: str | os.PathLike[str], *, needs_backorder_cost: bool = True) -> Line:
    """Read a line from a YAML or JSON file whose keys are the arguments of `Line`.

    Args:
        path: The file, in any common encoding and with any line ends.
        needs_backorder_cost: If false, as when a fill rate is the goal, a missing
            `backorder_cost` reads as 0.

    Returns:
        The line that the file describes.

    Raises:
        InputError: The file is unreadable, too large, wrong or ambiguous. The message is one
            line with the field, the cause and the cure.
    """
    entries: dict[str, flat_yaml.Entry] = {}
    for entry in flat_yaml.entries(read_text(path)):
        _check_stray_digits(entry, entries)
        entries[_new_field(entry.key, entries)] = entry
    _check_list_commas(entries)
    return _build({field: entry.value for field, entry in entries.items()}, needs_backorder_cost)


def line_from_mapping(mapping: Mapping[Any, Any], *, needs_backorder_cost: bool = True) -> Line:
    """As `read_line`, for values that another YAML loader has already read."""
    values: dict[str, Any] = {}
    for key, value in mapping.items():
        values[_new_field(key, values)] = value
    return _build(values, needs_backorder_cost)


def field_for(key: str) -> str | None:
    """The field of `Line` that a key means, whatever its case and word separators."""
    return next((field for field in _FIELDS if _letters(field) == _letters(key)), None)


def _letters(key: str) -> str:
    return _IGNORED_IN_KEYS.sub("", key).casefold()


def _new_field(key: Any, seen: Iterable[str]) -> str:
    field = field_for(key) if isinstance(key, str) else None
    if field is None:
        raise InputError(f"{shown(key)}: unknown key; {_suggestion(key)}")
    if field in seen:
        raise InputError(f"{field}: duplicate key, given again as {shown(key)}; keep only one")
    return field


def _suggestion(key: Any) -> str:
    typed = key[:80] if isinstance(key, str) else ""
    if field := field_for(re.split("[:=]", typed)[0]):
        return f"write '{field}: ' with a colon and a space before its value"
    spellings = {_letters(field): field for field in _FIELDS}
    nearest = difflib.get_close_matches(_letters(typed), spellings, n=1)
    return f"did you mean {spellings[nearest[0]]}?" if nearest else f"use {', '.join(_FIELDS)}"


def _check_stray_digits(entry: flat_yaml.Entry, earlier: dict[str, flat_yaml.Entry]) -> None:
    """Between braces, as in JSON, `cost: 2,5` parses as a cost of 2 and then a key `5`."""
    if earlier and entry.key[:1].isdecimal() and entry.value == "":
        raise InputError(
            f"{list(earlier)[-1]}: {shown(entry.key)} follows its value, as after a decimal comma "
            "or a thousands separator; write numbers as 2.5 or 1500, and lists in brackets"
        )


def _check_list_commas(entries: dict[str, flat_yaml.Entry]) -> None:
    lists = {
        field: (entry.value, entry.gaps)
        for field, entry in entries.items()
        if field in _PER_MACHINE and isinstance(entry.value, list)
    }
    for field, (items, gaps) in lists.items():
        check_commas(field, items, gaps)
        shortest = min(lists, key=lambda other: len(lists[other][0]))
        pairs, machines = tight_pairs(items, gaps), len(lists[shortest][0])
        if pairs and 0 < machines < len(items):
            raise InputError(
                f"{field}: {len(items)} entries, but {shortest} has {machines}; give one per "
                f"machine, and if {shown(pairs[0])} has a decimal comma, write a point"
            )


def _build(values: dict[str, Any], needs_backorder_cost: bool) -> Line:
    if not needs_backorder_cost and _is_empty(values.get("backorder_cost")):
        values["backorder_cost"] = 0
    if values.get("stages") is None:  # null is how a program writes the default
        values.pop("stages", None)
    name = _name(values.pop("name", None))
    arguments = {field: _numbers(field, value) for field, value in values.items()}
    for field, example in _REQUIRED.items():
        if field not in arguments:
            raise InputError(f"{field}: missing key; add it, as in '{field}: {example}'")
    return Line(**arguments, name=name)


def _is_empty(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _numbers(field: str, value: Any) -> Any:
    """Turn text into numbers, and leave every other check to `Line`."""
    if _is_empty(value):
        cure = f"write one, such as {_REQUIRED[field]}" if field in _REQUIRED else "remove the key"
        raise InputError(f"{field}: the value is empty; {cure}")
    if isinstance(value, list | tuple):
        items = value[: MAX_MACHINES + 1]
        return [read_number(field, item) if isinstance(item, str) else item for item in items]
    if not isinstance(value, str):
        return value
    if field in _LISTS or (field == "scv" and ", " in value):
        raise InputError(
            f"{field}: {shown(value)} is not a list; write one in brackets, such as "
            + ("[3, 2]" if field == "stages" else "[2.5, 3], with no decimal commas")
        )
    return read_number(field, value)


def _name(value: Any) -> Any:
    """A loader reads `name: 7` as a number and `name: 2024-01-31` as a date."""
    if value is None:
        return ""
    if isinstance(value, str) and UNREADABLE in value:
        raise InputError(
            "name: its letters are damaged or in an unknown code page; save the file as UTF-8"
        )
    if isinstance(value, int | float):
        return shown(value)
    return str(value) if isinstance(value, datetime.date) else value
