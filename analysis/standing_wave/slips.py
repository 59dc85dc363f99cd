"""Minima that are out of step with the rest, as when one was misread or mistyped."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..quantities import format_length
from ..records import HandReadings
from ..uncertainty import rounded
from .line import Line

# In errors of one reading. Four readings enter a comparison, so this is 4 standard deviations.
_FAR = 8.0
# A few readings may agree by luck, so an ordinary error (m) is allowed for unless one is stated.
_ORDINARY = 1e-4


@dataclass(frozen=True)
class _Pair:
    """Neighbouring minima (m) of one load's `readings`, about `steps` of the `spacing` apart."""

    readings: HandReadings
    low: float
    high: float
    steps: int
    spacing: float

    @property
    def error(self) -> float:
        """How far they are out of step (m), scaled to what one step would show."""
        excess = self.high - self.low - self.steps * self.spacing
        return abs(excess) / math.sqrt((1 + max(self.steps, 1) ** 2) / 2)


def slip_warnings(
    groups: list[list[HandReadings]], spacings: list[float], digits: list[float], line: Line
) -> list[list[tuple[str, ...]]]:
    """For each load of the `groups`, given their rough `spacings` and last `digits` read (m)."""
    by_group = [_pairs(*each, line) for each in zip(groups, spacings, strict=True)]
    # The pair that sets the spacing has no error, and says nothing of the scatter.
    spare = [pair for pairs in by_group for pair in sorted(pairs, key=lambda p: p.error)[1:]]
    warnings = []
    for group, pairs, spacing, digit in zip(groups, by_group, spacings, digits, strict=True):
        expected = max(line.given.position or min(_ORDINARY, spacing / 50), digit / math.sqrt(12))
        warnings.append([_warnings(readings, pairs, spare, expected) for readings in group])
    return warnings


def _pairs(group: list[HandReadings], rough: float, line: Line) -> list[_Pair]:
    """Their spacing is the median one, which a slip does not move. The guide decides a tie."""
    found: list[tuple[HandReadings, float, float, int]] = []
    for readings in group:
        minima = sorted(readings.minima)
        for low, high in pairwise(minima):
            found.append((readings, low, high, round((high - low) / rough)))
    each = sorted((high - low) / steps for _, low, high, steps in found if steps) or [rough]
    nominal = math.pi / line.phase_constant(group[0].load.frequency)
    middle = (each[(len(each) - 1) // 2], each[len(each) // 2])
    spacing = min(middle, key=lambda value: abs(value - nominal))
    return [_Pair(*pair, spacing) for pair in found]


def _warnings(
    readings: HandReadings, pairs: list[_Pair], spare: list[_Pair], expected: float
) -> tuple[str, ...]:
    slips = [pair for pair in pairs if pair.readings is readings and pair.error > _FAR * expected]
    if slips and (others := [pair.error for pair in spare if pair.readings is not readings]):
        # The median size of a difference of two readings is about the error of one.
        scatter = np.quantile(others, 0.5, method="lower")
        slips = [pair for pair in slips if pair.error > _FAR * scatter]
    if not slips:
        return ()
    apart = " and ".join(format_length(rounded(pair.high - pair.low, 4)) for pair in slips)
    suspects = ", and at ".join(
        f"{format_length(pair.low)} and {format_length(pair.high)}" for pair in slips
    )
    return (
        f"Minima of {readings.load} are out of step: {apart} apart, where the others give half a "
        f"guide wavelength as {format_length(rounded(slips[0].spacing, 4))}. "
        f"Check those at {suspects} for a slip in reading or typing.",
    )
