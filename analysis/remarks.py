"""Warnings and notes that every method words alike."""

from collections.abc import Iterator

import numpy as np

from ..models.air_gap import capacitor_validity
from ..models.arrays import Floats
from ..models.metal_guide import Guide
from .quantities import format_frequency, format_length
from .result import Correction
from .uncertainty import rounded

DISPERSIVE = (
    "One constant permittivity does not fit all the frequencies: the material is dispersive, or a "
    "length or the fixture is wrong. Use the values at each frequency; the joint result is only "
    "their mean."
)

_CAPACITOR_LIMIT = 0.1


def band_warnings(guide: Guide, frequency: Floats) -> Iterator[str]:
    """Of frequencies outside the guide's useful band."""
    if frequency.max() > guide.next_cutoff_frequency:
        yield (
            f"{format_frequency(frequency.max())} is above the single-mode band of {guide.name}, "
            f"which ends at {format_frequency(rounded(guide.next_cutoff_frequency, 4))}. Other "
            "modes can falsify the result: use a lower frequency or a smaller guide."
        )
    if frequency.min() < 1.1 * guide.cutoff_frequency:
        yield (
            f"{format_frequency(frequency.min())} is at the bottom of the single-mode band of "
            f"{guide.name}, within 10 % of its cutoff. Use a higher frequency or a larger guide."
        )


def capacitor_warnings(guide: Guide, frequency: Floats, eps: float, gap: float) -> Iterator[str]:
    """Of the capacitor formula, if this `gap` (m) is outside its range."""
    size = float(np.max(capacitor_validity(guide, frequency, eps, gap)))
    if size > _CAPACITOR_LIMIT:
        yield (
            f"The capacitor formula is outside its range: k₀²ε′(ε′ − 1)gb is {size:.2g} and "
            "should be well below 1, so it over-corrects. Use --gap-model full-wave."
        )


def wall_warning(tan_delta: float) -> str:
    """For walls that count as this `tan_delta`, more than the sample's own."""
    return (
        f"The walls lose more than the sample: they count as a tan δ of {tan_delta:.2g}, which "
        "was subtracted. Give their measured conductivity with --walls."
    )


def small_gap(guide: Guide) -> float:
    """A gap (m) that could go unnoticed, whose effect is worth stating; 0 in a TEM line."""
    return rounded((guide.height or 0) / 1000, 1)


def gap_note(guide: Guide, effect: Correction) -> str:
    """What allowing for the guide's `small_gap` would do."""
    loss = effect.tan_delta_change
    return (
        f"No air gap is assumed. One of {format_length(small_gap(guide))} would change ε′ by "
        f"{effect.eps_change:+.2g}{'' if loss is None else f' and tan δ by {loss:+.2g}'}; "
        "give --gap or --u-gap if the samples fit loosely."
    )
