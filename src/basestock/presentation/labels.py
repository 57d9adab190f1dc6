"""Numbers in words and units, the same on the command line and in the book."""

import math
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from basestock.model.results import Result

STANDING = {
    "exact": "exact",
    "simulation": "simulated",
    "approximation": "approximate",
    "refined": "approximate",
    "mdp": "bounded",
}


def amount(value: float, digits: int = 4) -> str:
    """At least this many significant digits, with no exponent for everyday sizes."""
    if value == 0 or not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    return f"{value:.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def interval(value: float, half_width: float | None) -> str:
    return amount(value) + ("" if half_width is None else f" ± {amount(half_width, 2)}")


def bounds(lower: float, upper: float) -> str:
    """`19.328 to 19.334`: rounded outwards, in steps of at most a quarter of their distance."""
    step = Decimal(1).scaleb(_last_place(lower, upper))
    low = Decimal(repr(float(lower))).quantize(step, ROUND_FLOOR)
    high = Decimal(repr(float(upper))).quantize(step, ROUND_CEILING)
    return f"{low:f} to {high:f}"


def bounded(lower: float, upper: float) -> str:
    """`19.33 (bounded: 19.328 to 19.334)`: first the digits that both bounds round to."""
    place = _last_place(lower, upper)
    while round(lower, -place) != round(upper, -place):
        place += 1
    return f"{round(lower, -place):.{max(0, -place)}f} (bounded: {bounds(lower, upper)})"


def _last_place(lower: float, upper: float) -> int:
    distance = max(upper - lower, 1e-12 * abs(upper)) or 1
    return math.floor(math.log10(distance / 4))


def cost(result: Result) -> str:
    """The cost, and how far to trust it."""
    confidence = "" if result.half_width is None else ", 95% interval"
    confidence += "" if result.reached_precision else ", short of the precision asked for"
    return f"{interval(result.cost, result.half_width)} ({STANDING[result.method]}{confidence})"


def fill_rate(result: Result) -> str:
    error = result.fill_rate_half_width
    return f"{result.fill_rate:.2%}" + ("" if error is None else f" ± {100 * error:.2f}")


def note_on_a_miss(simulated: Result, exact: float) -> str:
    """A sentence to append, if the interval does not cover the exact cost."""
    if abs(simulated.cost - exact) <= (simulated.half_width or 0):
        return ""
    return " The simulated interval misses the exact cost here, as about one in twenty do."


def listing(items: Iterable[object]) -> str:
    """As in a sentence: `1, 2 and 5`."""
    *rest, last = [str(item) for item in items] or ["none"]
    return f"{', '.join(rest)} and {last}" if rest else last
