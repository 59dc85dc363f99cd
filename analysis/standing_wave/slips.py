"""Slips in reading or typing that the readings show by themselves, with no model of the sample."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...models.arrays import Floats
from ...models.constants import SPEED_OF_LIGHT
from ...models.material import wavenumber
from ...models.metal_guide import Guide
from ..findings import Finding, warning
from ..quantities import format_frequency, format_length
from ..records import HandReadings
from ..uncertainty import rounded, stated_or, u_guide
from .line import Line
from .wave import Wave

# In errors of one reading. Four readings enter a comparison, so this is 4 standard deviations.
_FAR = 8.0
# A few readings may agree by luck, so an ordinary error (m) is allowed for unless one is stated.
_ORDINARY = 1e-4
# Readings of one VSWR agree within this factor, and a short's, at the scale's last digit, within
# twice that.
_UNLIKE = 3.0
# Relative standard uncertainties on an ordinary bench: a dial's frequency, and the guide wavelength
# as the slot and the scale change it.
_U_DIAL, _U_SLOT = 1e-3, 1.2e-3
# No slot lengthens the guide wavelength by more than this share.
_WIDEST_SLOT = 0.02
# In standard deviations.
_CONTRADICTS = 4.0


def frequency_slip(wave: Wave, line: Line) -> Finding | None:
    """A warning if the spacing of the minima contradicts the frequency, with what would fit."""
    guide, beta, free = line.fixture.guide, wave.phase_constant, float(wavenumber(wave.frequency))
    cutoff = guide.cutoff_wavenumber if line.guide_known else 0.0
    # With no guide named, only a wave slower than in free space is impossible.
    expected = line.phase_constant(wave.frequency) if line.guide_known else min(beta, free)
    by_width = u_guide(line.given, line.fixture) / guide.width if guide.width else 0.0
    u_beta = math.hypot(
        *np.hstack([*wave.own.values(), *wave.common.values()])[0],
        _U_SLOT * beta,
        stated_or(line.given.frequency, _U_DIAL * wave.frequency) / wave.frequency * free**2 / beta,
        by_width * cutoff**2 / beta,
    )
    if abs(beta - expected) <= _CONTRADICTS * u_beta:
        return None
    shown = f"a guide wavelength of {format_length(rounded(math.tau / beta, 4))}"
    stated = format_frequency(wave.frequency)
    if line.guide_known:
        implied = math.hypot(beta, cutoff) * SPEED_OF_LIGHT / math.tau
        cause = f"means {implied / 1e9:#.4g} GHz in {guide.name}, not {stated}"
    else:
        cause = f"is shorter than the wavelength of {stated} in free space"
    other = Guide.standard_for(wave.frequency)
    fits = other and abs(np.imag(other.gamma(wave.frequency)) - beta) <= _CONTRADICTS * u_beta
    return warning(
        "frequency-contradicted",
        f"The spacing of the minima disagrees with the nominal frequency: {shown} {cause}. "
        + (f"It would fit {other.name}. " if other and fits else "")
        + "A wide slot could also lengthen it so. " * (0 < expected / beta - 1 < _WIDEST_SLOT)
        + "Check the frequency, the guide and the positions' unit.",
    )


def vswrs_in(readings: HandReadings, beta: float, scale: float = 1.0) -> Floats:
    """The VSWRs that were read, then those that the widths give, had each been `scale` times it."""
    angles = np.minimum(beta * scale * np.array(readings.widths) / 2, math.pi / 2)
    return np.append(scale * np.array(readings.vswr), np.sqrt(1 + np.sin(angles) ** -2.0))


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
) -> list[list[tuple[Finding, ...]]]:
    """For each load of the `groups`, given their rough `spacings` and last `digits` read (m)."""
    by_group = [_pairs(*each, line) for each in zip(groups, spacings, strict=True)]
    # The pair that sets the spacing has no error, and says nothing of the scatter.
    spare = [pair for pairs in by_group for pair in sorted(pairs, key=lambda p: p.error)[1:]]
    warnings = []
    for group, pairs, spacing, digit in zip(groups, by_group, spacings, digits, strict=True):
        expected = max(line.given.position or min(_ORDINARY, spacing / 50), digit / math.sqrt(12))
        steps = (_step_warnings(readings, pairs, spare, expected) for readings in group)
        depths = (_depth_warnings(readings, group[0], math.pi / spacing) for readings in group)
        warnings.append([a + b for a, b in zip(steps, depths, strict=True)])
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


def _step_warnings(
    readings: HandReadings, pairs: list[_Pair], spare: list[_Pair], expected: float
) -> tuple[Finding, ...]:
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
        warning(
            "minima-out-of-step",
            f"Minima of {readings.load} are out of step: {apart} apart, where the others give "
            f"half a guide wavelength as {format_length(rounded(slips[0].spacing, 4))}. "
            f"Check those at {suspects} for a slip in reading or typing.",
        ),
    )


def _depth_warnings(
    readings: HandReadings, short: HandReadings, beta: float
) -> tuple[Finding, ...]:
    """Of VSWRs and widths that contradict each other, or the `short`'s."""
    vswr, limit = vswrs_in(readings, beta), vswrs_in(short, beta)
    if not vswr.size:
        return ()
    unlike = _UNLIKE * (1 + readings.load.is_reference)
    if vswr.max() > unlike * vswr.min():
        what = "widths" if not readings.vswr else "VSWRs" + " and widths" * bool(readings.widths)
        mends = [
            f"{_depths(readings, scale)[i]} in place of {_depths(readings)[i]}"
            for scale in (0.1, 10.0, 0.01, 100.0)
            for i, mended in enumerate(vswrs_in(readings, beta, scale))
            if mended >= 1 and np.ptp(np.log([mended, *np.delete(vswr, i)])) < math.log(unlike) / 2
        ]
        factor = vswr.max() / vswr.min()
        how = "tenfold" if abs(math.log10(factor) - 1) < 0.15 else f"by a factor of {factor:.0f}"
        return (
            warning(
                "depths-disagree",
                f"The {what} of {readings.load} differ {how}: {', '.join(_depths(readings))}. "
                + (f"They would agree with {', or '.join(mends)}. " if mends else "")
                + "Check them for a slip in reading or typing.",
            ),
        )
    if limit.size and vswr.min() > _UNLIKE * limit.max():
        return (
            warning(
                "sharper-than-short",
                f"The minima of {readings.load} ({', '.join(_depths(readings))}) are "
                f"{vswr.min() / limit.max():.0f} times as sharp as the short's "
                f"({', '.join(_depths(short))}), but no load reflects more than a short. Check "
                "both for a slip of the decimal point.",
            ),
        )
    return ()


def _depths(readings: HandReadings, scale: float = 1.0) -> list[str]:
    vswr = [f"VSWR {scale * each:.4g}" for each in readings.vswr]
    return vswr + [format_length(scale * each) for each in readings.widths]
