"""Numbers for people: measured ones, and predicted figures with their intervals."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..analysis.rounding import UNKNOWN, number, plus_minus

__all__ = ["COVERAGE_FACTOR", "UNKNOWN", "figure", "interval_text", "number", "plus_minus"]

COVERAGE_FACTOR = 2  # Standard uncertainties to each end of a 95 % interval or bound.
_MOST_EXTRA_DIGITS = 10  # To tell apart the ends of a narrow interval.


def figure(row: Mapping[str, Any], key: str, digits: int = 6) -> str:
    """A predicted figure of a JSON `row`, with the uncertainty or interval that it has there."""
    return interval_text(row[key], row.get(f"u_{key}"), row.get(f"interval_{key}"), digits)


def temperature_text(degrees: float | None) -> str:
    return "" if degrees is None else f"{degrees:.5g} °C"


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
