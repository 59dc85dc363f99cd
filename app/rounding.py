"""Numbers for people: measured ones, and predicted figures with their intervals."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.quantities import format_frequency
from ..analysis.rounding import UNKNOWN, number, plus_minus

__all__ = [
    "COVERAGE_FACTOR",
    "UNKNOWN",
    "band_text",
    "figure",
    "interval_text",
    "number",
    "plus_minus",
    "temperature_text",
]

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


def band_text(frequencies: ArrayLike) -> str:
    """Such as "8.2–12.4 GHz"."""
    values = np.asarray(frequencies)
    if not values.size:
        return ""
    for digits in (4, 7):
        low, high = (
            format_frequency(float(f"{x:.{digits}g}")) for x in np.percentile(values, (0, 100))
        )
        if low != high:
            return f"{low.removesuffix(high[-4:])}–{high}"
    return format_frequency(float(values.flat[0]))
