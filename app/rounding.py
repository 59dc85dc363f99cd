"""Numbers for people, rounded to their uncertainty."""

import math
from collections.abc import Mapping
from typing import Any

UNKNOWN = "–"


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
    value, u, interval = row[key], row.get(f"u_{key}"), row.get(f"interval_{key}")
    if value is None or interval is None:
        return plus_minus(value, u, digits)
    low, high = interval
    width = max(high - low, 1e-12 * abs(value), 1e-300)
    places = 2 + max(0, math.floor(math.log10(max(abs(value), width) / width) + 0.7))
    return f"{value:.{places + 1}g} (95 %: {low:.{places + 1}g} to {high:.{places + 1}g})"


def _rounded(values: tuple[float, float], u: float) -> tuple[str, str, str]:
    last_place = int(f"{u:.1e}".partition("e")[2]) - 1
    magnitude = math.floor(math.log10(max(map(abs, values))))
    power = magnitude if not -5 <= magnitude < 6 else 0
    decimals = min(power - last_place, 15)
    first, second = (
        f"{round(x / 10.0**power, decimals) + 0.0:.{max(decimals, 0)}f}" for x in values
    )
    return first, second, f"e{power}" if power else ""
