"""Warnings and notes about a result, each with its remedy."""

from collections.abc import Iterator

import numpy as np

from ..quantities import format_length
from ..remarks import DISPERSIVE, capacitor_warnings, gap_note, small_gap, wall_warning
from ..result import Result
from ..uncertainty import rounded
from .classical import wall_tangent
from .fit import Fits
from .model import Hypothesis, Model
from .points import PointSolver

_OPAQUE_NEPERS = 3.0


def scatter_warnings(fit: Fits) -> Iterator[str]:
    """Of each way in which the readings depart from one constant material."""
    hypothesis = fit.model.hypothesis
    if hypothesis.degree:
        yield DISPERSIVE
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
        yield from capacitor_warnings(fixture.guide, solver.cell.frequency, eps, fixture.gap)


def result_notes(result: Result, solver: PointSolver) -> Iterator[str]:
    """Of what the `result` assumes."""
    model, cell = solver.model, solver.cell
    gap = 0.0 if model.fixture.gap or model.given.gap else small_gap(cell.guide)
    if gap and (effect := solver.gap_effect(result.points, gap)):
        yield gap_note(cell.guide, effect)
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
        yield wall_warning(walls)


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
