"""The uncertainty that samples will give: the inversion's joint fit, linearised (GUM).

A sample's information is the matrix JᵀJ of its readings. That of several samples is the sum.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...models.air_gap import gap_reflection
from ...models.arrays import Complexes, Floats
from ...models.metal_guide import Guide
from .. import uncertainty
from ..methods.shorted.slotted_errors import U_FREQUENCY, U_SCALE, U_SEATING
from ..quantities import format_frequency, format_length
from ..result import BudgetLine
from ..standing_wave.hand import U_DETECTOR
from .experiment import Experiment
from .noise import MINIMA, SCAN_POINTS, Noise, reading_noise

# The unknowns: each sample's own, the material's ln ε′ and tan δ, and those that all samples share.
OWN = ("length", "seating")
_SHARED = ("guide size", "frequency", "position scale", "walls", "gap", "detector")
_STEP = 1e-7
# The prior weight of the material, which keeps a sample that shows nothing finite.
_VAGUE = 0.1


def information(experiment: Experiment, eps: ArrayLike, length: ArrayLike) -> Floats:
    """`[..., unknown, unknown]` of samples of this ε′ and `length` (m), less their own unknowns."""
    rows = _jacobian(experiment, np.asarray(eps), np.asarray(length))
    return after_fitting(len(OWN), _square(rows))


def uncertainties(experiment: Experiment, total: Floats) -> tuple[Floats, Floats]:
    """Standard uncertainties of ln ε′ and tan δ, from the `total` information of the samples."""
    covariance = np.linalg.solve(total + _prior(experiment), np.eye(total.shape[-1], 2))
    return np.sqrt(covariance[..., 0, 0]), np.sqrt(covariance[..., 1, 1])


def budget(experiment: Experiment, lengths: Floats) -> tuple[BudgetLine, ...]:
    """Each source's share of the uncertainty that these samples give of the expected material."""
    eps, own = experiment.material.eps, len(OWN) * len(lengths)
    each = _jacobian(experiment, np.asarray(eps), lengths)
    apart = np.einsum("sru,st->srtu", each[..., : len(OWN)], np.eye(len(lengths)))
    rows = np.concatenate((apart.reshape(*each.shape[:2], own), each[..., len(OWN) :]), axis=-1)
    total = _square(rows).sum(axis=0)
    total[:own, :own] += np.eye(own)
    total[own:, own:] += _prior(experiment)
    covariance = np.linalg.inv(total)[own : own + 2]
    sources = np.array([*OWN * len(lengths), "", "", *_SHARED])
    parts = {name: np.sum(covariance[:, sources == name] ** 2, axis=1) for name in OWN + _SHARED}
    parts["noise"] = np.maximum(np.diag(covariance[:, own:]) - sum(parts.values()), 0)
    return uncertainty.ranked(
        BudgetLine(
            source=source,
            assumed=assumed,
            u_eps=eps * math.sqrt(parts[source][0]),
            u_tan_delta=math.sqrt(parts[source][1]),
        )
        for source, assumed in _assumptions(experiment, lengths)
        if parts[source].any()
    )


def own_errors(experiment: Experiment, length: Floats) -> tuple[Floats, float]:
    """The standard uncertainties (m) of each `length`, and of how a sample seats."""
    given = experiment.options.uncertainties
    u_length = np.vectorize(lambda each: uncertainty.u_length(given, each), otypes=[float])
    return u_length(length), uncertainty.stated_or(given.offset, U_SEATING)


def whitened(ratio: Complexes, changes: Complexes, noise: Noise) -> Floats:
    """`[..., reading, unknown]`, from the `changes[..., frequency, unknown]` of the `ratio`."""
    turned = changes * np.exp(-1j * np.angle(ratio))[..., None]
    across = np.maximum(abs(ratio), 1e-3) * noise.phase
    rows = (np.real(turned) / noise.magnitude[..., None], np.imag(turned) / across[..., None])
    return np.concatenate(rows, axis=-2)


def after_fitting(count: int, matrix: Floats) -> Floats:
    """What information is left once the first `count` unknowns, each known to 1, are fitted too."""
    for _ in range(count):
        column = matrix[..., 1:, :1]
        matrix = matrix[..., 1:, 1:] - column * column.mT / (1 + matrix[..., :1, :1])
    return matrix


def _jacobian(experiment: Experiment, eps: Floats, length: Floats) -> Floats:
    ratio = experiment.ratio(eps, length)
    noise, zero = reading_noise(experiment, abs(ratio)), np.zeros_like(ratio)
    u_length, u_seating = own_errors(experiment, length)
    by_eps = (experiment.ratio(eps * (1 + _STEP), length) - ratio) / _STEP
    by_length = (experiment.ratio(eps, length * (1 + _STEP)) - ratio) / _STEP
    shared = {
        source: (other.ratio(eps, length) - ratio) / step
        for source, other, step in _disturbed(experiment)
    }
    shared["gap"] = _by_gap(experiment, eps, length) + zero
    shared["detector"] = noise.detector * np.exp(1j * np.angle(ratio))
    changes = (
        by_length * (u_length / length)[..., None],
        -2 * experiment.gamma * u_seating * ratio,
        by_eps,
        by_eps / (1j + experiment.material.tan_delta),
        *(shared.get(source, zero) for source in _SHARED),
    )
    return whitened(ratio, np.stack(changes, axis=-1), noise)


def _disturbed(experiment: Experiment) -> Iterator[tuple[str, Experiment, float]]:
    """The experiment with each source off by a small number of its standard uncertainties."""
    fixture, given, step = experiment.fixture, experiment.options.uncertainties, 1e-4
    u = U_FREQUENCY * experiment.frequency if given.frequency is None else given.frequency
    yield "frequency", replace(experiment, frequency=experiment.frequency + step * u), step
    width, height = fixture.guide.width, fixture.guide.height
    if width and height:
        size = 1 + step * uncertainty.u_guide(given, fixture) / width
        larger = replace(fixture, guide=Guide(width * size, height * size))
        yield "guide size", replace(experiment, fixture=larger), step
        conductivity = experiment.conductivity * (1 + step * uncertainty.u_walls(given, fixture))
        yield "walls", replace(experiment, conductivity=conductivity), step


def _by_gap(experiment: Experiment, eps: Floats, length: Floats) -> Complexes | float:
    """The change of the ratio for one standard uncertainty of a gap that should be none."""
    guide, u_gap = experiment.guide, experiment.options.uncertainties.gap
    if not u_gap or guide.height is None:
        return 0.0
    arguments = (guide, experiment.frequency, experiment.permittivity(eps), length[..., None])
    face = gap_reflection(*arguments, u_gap / 2, conductivity=experiment.conductivity)
    return 2 * np.log(face / experiment.face(eps, length)) * experiment.ratio(eps, length)


@lru_cache(maxsize=4)
def _prior(experiment: Experiment) -> Floats:
    """What is known without a sample: the stated uncertainties, and the spacing of the minima."""
    beta, given = experiment.beta, experiment.options.uncertainties
    changes = {name: (x.beta / beta - 1) / step for name, x, step in _disturbed(experiment)}
    changes["position scale"] = np.full_like(beta, -uncertainty.stated_or(given.scale, U_SCALE))
    rows = np.array([changes.get(source, 0 * beta) for source in ("", "", *_SHARED)])
    rows /= reading_noise(experiment, np.ones_like(beta)).phase_constant
    return _square(rows.T) + np.diag([_VAGUE, _VAGUE, *np.ones(len(_SHARED))])


def _assumptions(experiment: Experiment, lengths: Floats) -> Iterator[tuple[str, str]]:
    fixture, options = experiment.fixture, experiment.options
    given, (u_length, u_seating) = options.uncertainties, own_errors(experiment, lengths)
    ends = (format_length(float(f"{u:.2g}")) for u in (u_length.min(), u_length.max()))
    yield "length", " to ".join(dict.fromkeys(ends))
    yield "seating", format_length(u_seating)
    yield "guide size", format_length(uncertainty.u_guide(given, fixture))
    stated = given.frequency
    yield "frequency", f"{100 * U_FREQUENCY:g} %" if stated is None else format_frequency(stated)
    yield "position scale", f"{100 * uncertainty.stated_or(given.scale, U_SCALE):.3g} %"
    u_walls = uncertainty.u_walls(given, fixture)
    yield "walls", f"{100 * u_walls:.3g} % of {experiment.conductivity:.3g} S/m"
    yield "gap", format_length(given.gap or 0)
    if options.readings == "hand":
        yield "detector", f"{uncertainty.stated_or(given.detector, U_DETECTOR):g} on a square law"
        yield "noise", f"{MINIMA} minima and VSWRs by hand"
    else:
        yield "detector", "law and offset to be fitted"
        yield "noise", f"{100 * options.noise:g} % on {SCAN_POINTS} readings a scan"


def _square(rows: Floats) -> Floats:
    return rows.mT @ rows
