"""A quick likeness of the estimator's forecast, with which the search ranks thousands of lengths.

A sample's information is the matrix JᵀJ of its readings. That of several samples is the sum.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...models.arrays import Complexes, Floats
from ...models.metal_guide import Guide
from .. import uncertainty
from ..methods.holder import COMMON_SHARE, GAP_CURVATURE, OWN_SHARE
from ..methods.shorted.readings import CONTACT, u_standoff
from ..methods.shorted.slotted_errors import U_FREQUENCY, U_SCALE, U_SEATING
from .experiment import Experiment
from .gaps import GapEffects
from .noise import Noise, bench_noise

# The unknowns: each sample's own, the material's ln ε′ and tan δ, and those that all samples share.
OWN = ("length", "seating", "gap")
_SHARED = ("guide size", "frequency", "position scale", "walls", "gap", "short", "detector")
_STEP = 1e-7
# The prior weight of the material, which keeps a sample that shows nothing finite.
_VAGUE = 0.1


def information(
    experiment: Experiment, gaps: GapEffects, eps: ArrayLike, length: ArrayLike
) -> Floats:
    """`[..., unknown, unknown]` of samples of this ε′ and `length` (m), less their own unknowns."""
    rows = _jacobian(experiment, gaps, np.asarray(eps), np.asarray(length))
    return after_fitting(len(OWN), _square(rows))


def uncertainties(experiment: Experiment, total: Floats) -> tuple[Floats, Floats]:
    """Standard uncertainties of ln ε′ and tan δ, from the `total` information of the samples."""
    covariance = np.linalg.solve(total + _prior(experiment), np.eye(total.shape[-1], 2))
    return np.sqrt(covariance[..., 0, 0]), np.sqrt(covariance[..., 1, 1])


def own_errors(experiment: Experiment, length: Floats) -> tuple[Floats, float]:
    """The standard uncertainties (m) of each `length`, and of how a sample seats.

    Air behind a sample acts much as more length does.
    """
    options = experiment.inversion_options
    u_length = uncertainty.u_length(options.uncertainties, length)
    u_seating = uncertainty.stated_or(options.uncertainties.offset, U_SEATING)
    return np.hypot(u_length, u_standoff(experiment.guide, options)), u_seating


def whitened(ratio: Complexes, changes: Complexes, noise: Noise, *missed: Complexes) -> Floats:
    """`[..., reading, unknown]`, from the `changes[..., frequency, unknown]` of the `ratio`.

    Changes that the model has `missed` count as noise.
    """
    turned = changes * np.exp(-1j * np.angle(ratio))[..., None]
    along, across = noise.magnitude, np.maximum(abs(ratio), 1e-3) * noise.phase
    for each in (x * np.exp(-1j * np.angle(ratio)) for x in missed):
        along, across = np.hypot(along, np.real(each)), np.hypot(across, np.imag(each))
    rows = (np.real(turned) / along[..., None], np.imag(turned) / across[..., None])
    return np.concatenate(rows, axis=-2)


def after_fitting(count: int, matrix: Floats) -> Floats:
    """What information is left once the first `count` unknowns, each known to 1, are fitted too."""
    for _ in range(count):
        column = matrix[..., 1:, :1]
        matrix = matrix[..., 1:, 1:] - column * column.mT / (1 + matrix[..., :1, :1])
    return matrix


def _jacobian(experiment: Experiment, gaps: GapEffects, eps: Floats, length: Floats) -> Floats:
    ratio = experiment.ratio(eps, length)
    noise, zero = bench_noise(experiment, ratio), np.zeros_like(ratio)
    u_length, u_seating = own_errors(experiment, length)
    by_eps = (experiment.ratio(eps * (1 + _STEP), length) - ratio) / _STEP
    by_length = (experiment.ratio(eps, length * (1 + _STEP)) - ratio) / _STEP
    shared = {
        source: (other.ratio(eps, length) - ratio) / step
        for source, other, step in _disturbed(experiment)
    }
    (once, beyond), by_backing = gaps.at(eps, length), experiment.by_backing(eps, length)
    by_gap = -by_eps * np.expm1(-once)
    contact = uncertainty.allowance(experiment.inversion_options, "short", CONTACT)
    shared |= {"gap": COMMON_SHARE * by_gap, "short": 2 * contact * (ratio - by_backing)}
    shared["detector"] = noise.detector * np.exp(1j * np.angle(ratio))
    changes = (
        by_length * (u_length / length)[..., None],
        -2 * experiment.gamma * u_seating * ratio,
        OWN_SHARE * by_gap,
        by_eps,
        by_eps / (1j + experiment.material.tan_delta),
        *(shared.get(source, zero) for source in _SHARED),
    )
    curved = (GAP_CURVATURE * once, beyond) if experiment.guide.spacing else ()
    missed = (by_eps * each / experiment.repeats**0.5 for each in curved)
    return whitened(ratio, np.stack(changes, axis=-1), noise, *missed)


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


@lru_cache(maxsize=4)
def _prior(experiment: Experiment) -> Floats:
    """What is known without a sample: the stated uncertainties, and the spacing of the minima."""
    beta, given = experiment.beta, experiment.options.uncertainties
    changes = {name: (x.beta / beta - 1) / step for name, x, step in _disturbed(experiment)}
    changes["position scale"] = np.full_like(beta, -uncertainty.stated_or(given.scale, U_SCALE))
    rows = np.array([changes.get(source, 0 * beta) for source in ("", "", *_SHARED)])
    rows /= bench_noise(experiment, beta**0 + 0j).phase_constant
    return _square(rows.T) + np.diag([_VAGUE, _VAGUE, *np.ones(len(_SHARED))])


def _square(rows: Floats) -> Floats:
    return rows.mT @ rows
