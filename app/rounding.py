"""Numbers for people, rounded to their uncertainty."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

UNKNOWN = "–"
COVERAGE_FACTOR = 2  # Standard uncertainties to each end of a 95 % interval or bound.
_PLAIN_MAGNITUDES = range(-5, 6)  # Powers of ten that read well without an exponent.
_MOST_DECIMALS = 15  # A float has no more.
_MOST_EXTRA_DIGITS = 10  # To tell apart the ends of a narrow interval.


def number(value: float | None, digits: int = 6) -> str:
    """`value` to `digits` significant digits."""
    return UNKNOWN if value is None else f"{value:.{digits}g}"


def plus_minus(value: float | None, u: float | None, digits: int = 6) -> str:
    """Such as "31.60 ± 0.12": `u` to two digits and `value` to match; without `u`, to `digits`."""
    if value is None or not u:
        return number(value, digits)
    shown, shown_u, exponent = _rounded((value, u), u)
    return f"({shown} ± {shown_u}){exponent}" if exponent else f"{shown} ± {shown_u}"


def figure(row: Mapping[str, Any], key: str, digits: int = 6) -> str:
    """A predicted figure of a JSON `row`, with the uncertainty or interval that it has there."""
    return interval_text(row[key], row.get(f"u_{key}"), row.get(f"interval_{key}"), digits)


def interval_text(
    value: float | None, u: float | None, interval: Sequence[float] | None, digits: int = 6
) -> str:
    """`value` with its 95 % `interval` or, without one, its standard uncertainty `u`."""
    if value is None or interval is None or interval[0] == interval[1]:
        return plus_minus(value, u, digits)
    low, high = interval
    digits = 3 + min(_MOST_EXTRA_DIGITS, int(math.log10(max(abs(value) / (high - low), 1))))
    shown = [f"{float(f'{x:.{digits}g}'):.{max(digits, 6)}g}" for x in (value, low, high)]
    return "{} (95 %: {} to {})".format(*shown)


def _rounded(values: tuple[float, float], u: float) -> tuple[str, str, str]:
    last_place = int(f"{u:.1e}".partition("e")[2]) - 1
    magnitude = math.floor(math.log10(max(map(abs, values))))
    power = 0 if magnitude in _PLAIN_MAGNITUDES else magnitude
    decimals = min(power - last_place, _MOST_DECIMALS)
    first, second = (
        f"{round(x / 10.0**power, decimals) + 0.0:.{max(decimals, 0)}f}" for x in values
    )
    return first, second, f"e{power}" if power else ""
