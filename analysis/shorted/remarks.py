"""Warnings and notes about a result, each with its remedy."""

from collections.abc import Iterator

import numpy as np

from ...models.air_gap import capacitor_validity
from ...models.arrays import Floats
from ...models.metal_guide import Guide
from ..quantities import format_frequency, format_length
from ..result import Result
from ..uncertainty import rounded
from .classical import wall_tangent
from .fit import Fits
from .model import Hypothesis, Model
from .points import PointSolver

_CAPACITOR_LIMIT = 0.1
_OPAQUE_NEPERS = 3.0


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


def scatter_warnings(fit: Fits) -> Iterator[str]:
    """Of each way in which the readings depart from one constant material."""
    hypothesis = fit.model.hypothesis
    if hypothesis.degree:
        yield (
            "One constant permittivity does not fit all the frequencies: the material is "
            "dispersive, or a length or the fixture is wrong. Use the values at each frequency; "
            "the joint result is only their mean."
        )
    if hypothesis.noise > 1:
        yield (
            f"The readings scatter {hypothesis.noise:.2g} times more than their uncertainties "
            "allow, so the result's uncertainty is widened. Check the lengths, how the samples "
            "seat, and for an air gap."
        )
    for name, scatter in (
        ("ε′", hypothesis.eps_scatter * fit.eps[0]),
        ("tan δ", hypothesis.tan_scatter),
    ):
        if scatter:
            yield (
                f"The samples scatter in {name} by {scatter:.2g} more than their uncertainties "
                "allow, so the result's uncertainty is widened. Check their lengths, and their "
                "fit in the guide."
            )


def result_warnings(result: Result, solver: PointSolver) -> Iterator[str]:
    """Of what limits or undermines the `result`."""
    yield from _loss_warnings(result, solver.model)
    yield from _conditioning_warnings(result, solver)
    fixture, eps = solver.model.fixture, result.eps or 1.0
    if eps + 2 * (result.u_eps or 0) < 1:
        yield "ε′ is below 1, which no dielectric has. Check the length and the fixture."
    if fixture.gap and fixture.gap_model == "capacitor":
        size = capacitor_validity(fixture.guide, solver.cell.frequency.max(), eps, fixture.gap)
        if size > _CAPACITOR_LIMIT:
            yield (
                f"The capacitor formula is outside its range: k₀²ε′(ε′ − 1)gb is {size:.2g} and "
                "should be well below 1, so it over-corrects. Use --gap-model full-wave."
            )


def result_notes(result: Result, solver: PointSolver) -> Iterator[str]:
    """Of what the `result` assumes."""
    model, cell = solver.model, solver.cell
    height = model.fixture.guide.height
    if height and not model.fixture.gap and not model.given.gap:
        gap = rounded(height / 1000, 1)
        if effect := solver.gap_effect(result.points, gap):
            loss = effect.tan_delta_change
            yield (
                f"No air gap is assumed. One of {format_length(gap)} would change ε′ by "
                f"{effect.eps_change:+.2g}{'' if loss is None else f' and tan δ by {loss:+.2g}'}; "
                "give --gap or --u-gap if the samples fit loosely."
            )
    if cell.slow:
        yield (
            "An air gap adds narrow resonances of higher modes. Roots that need the material to "
            "lie exactly on one, with almost no loss, were passed over."
        )
    decay = np.real(cell.guide.gamma(cell.frequency, solver.start)) * cell.length
    if decay.min() > _OPAQUE_NEPERS:
        yield (
            "The samples are opaque: no wave returns from the short, so the result rests on the "
            "reflection of the front face alone. A thinner sample would be more telling."
        )


def _loss_warnings(result: Result, model: Model) -> Iterator[str]:
    tan_delta, u = result.tan_delta, result.u_tan_delta
    if tan_delta is None or u is None:
        return
    frequency = float(np.median(model.data.loads.frequency))
    walls = wall_tangent(model.fixture.guide, frequency, result.eps or 1, model.data.conductivity)
    if tan_delta < -3 * u:
        yield (
            "tan δ is below zero by more than its uncertainty, which no passive material has. "
            "Check --walls, which may be too lossy, and the reference or the calibration."
        )
    elif walls > max(tan_delta, u / 3):
        yield (
            f"The walls lose more than the sample: they count as a tan δ of {walls:.2g}, which "
            "was subtracted. Give their conductivity with --walls, or measure it."
        )


def _conditioning_warnings(result: Result, solver: PointSolver) -> Iterator[str]:
    cell = solver.cell
    inside = abs(cell.guide.gamma(cell.frequency, solver.start)) * cell.length
    behind = np.imag(cell.guide.gamma(cell.frequency)) * cell.backing
    in_null = inside + abs(np.sin(behind)) < 0.5
    loads = solver.model.data.loads
    thin = [rows[0] for rows in loads.series() if in_null[rows].all()]
    if thin:
        quarter = format_length(rounded(cell.guide.wavelength(cell.frequency[thin[0]]) / 4, 3))
        names = ", ".join(dict.fromkeys(repr(str(name)) for name in loads.sample[thin]))
        yield (
            f"A thin sample lies in the field's null at the short, where it says little: {names}. "
            f"Use a longer one, or a backing of a quarter wave, {quarter}."
        )
    if solver.model.hypothesis == Hypothesis() and (result.u_eps or 0) > 0.1 * (result.eps or 1):
        yield (
            "The readings hardly determine ε′, and an uncertainty this large is itself rough. "
            "Measure a sample near an odd number of quarter wavelengths long."
        )
