"""The line that a reader hands to the chapter on their own line."""

from typing import Any

from basestock.model.line import Line
from basestock.model.line_file import field_for, line_from_mapping, read_line
from basestock.presentation.chapter import injected_parameters


def is_line_key(name: str) -> bool:
    return field_for(name) is not None


def own_line(line_file: str, **declared: Any) -> Line:
    """The line in `line_file`; failing that, the `parameters` cell with papermill's changes.

    Injected mean times begin a new line, which inherits nothing from the chapter's example.
    """
    if line_file:
        return read_line(line_file)
    injected = {key: value for key, value in injected_parameters().items() if is_line_key(key)}
    changed = {field_for(key) for key in injected}
    kept = (
        {} if "mean_times" in changed else {k: v for k, v in declared.items() if k not in changed}
    )
    return line_from_mapping(kept | injected)
