"""Uncertainty of a model's outputs, from independent standard normal inputs.

A few evaluations along each input give the slopes, and show whether the response is near enough to
linear. If not, the outputs are sampled. Models are too slow for thousands of calls, so the samples
come from a table of the full model: fine along the first input, ε′, where a response can bend
sharply, and quadratic in the others.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtri

from ...models.arrays import Floats

# Takes the inputs and gives every output, with NaN for one that does not exist there.
Response = Callable[[Floats], Floats]

_STEP = np.sqrt(3)  # The Gauss–Hermite node, at which a quadratic's variance comes out exact.
_GRID = np.linspace(-4, 4, 17)
_SAMPLES = 20_000
_LINEAR_WITHIN = 0.1
_SOLVER_NOISE = 1e-6


@dataclass(frozen=True)
class Figure:
    """A predicted `value` with its standard uncertainty `u`.

    `interval` covers 95 %, and is given where the response is too far from linear for ±2u to do.
    `fragile` marks a figure that does not exist for some materials within the uncertainty, such as
    that of a mode near cutoff; `u` and `interval` then hold where it does, or are None.
    """

    value: float
    u: float | None
    interval: tuple[float, float] | None = None
    fragile: bool = False


def propagate(response: Response, nominal: Floats, inputs: int) -> list[Figure]:
    """One figure for each output of `response`, whose value at zero is `nominal`."""
    if not inputs:
        return [Figure(float(value), 0.0) for value in nominal]
    axes = np.eye(inputs)
    slopes, bends = _differences(response, np.zeros(inputs), nominal, axes)
    near = (response(axes[0] / 2) - response(-axes[0] / 2)) - slopes[0]
    linear = np.sqrt(np.sum(slopes**2, axis=0))
    beyond = np.sqrt(2 * np.sum(bends**2, axis=0))
    u = np.hypot(linear, beyond)
    figures = [Figure(*pair) for pair in zip(nominal.tolist(), u.tolist(), strict=True)]
    allowed = _LINEAR_WITHIN * linear + _SOLVER_NOISE * np.abs(nominal)
    curved = np.flatnonzero(~(np.hypot(beyond, near) <= allowed))
    if curved.size:
        table = _tabulate(response, axes)
        deviates = _deviates(inputs)
        for output in curved:
            figures[output] = _sampled(float(nominal[output]), table[..., output], deviates)
    return figures


def _differences(
    response: Response, origin: Floats, centre: Floats, axes: Floats
) -> tuple[Floats, Floats]:
    """Coefficients of z and z² along each of the `axes`."""
    shape = (len(axes), len(centre))
    above = np.reshape([response(origin + _STEP * axis) for axis in axes], shape)
    below = np.reshape([response(origin - _STEP * axis) for axis in axes], shape)
    return (above - below) / (2 * _STEP), (above + below - 2 * centre) / (2 * _STEP**2)


def _tabulate(response: Response, axes: Floats) -> Floats:
    """At each node of the first input: the outputs, then their slopes and bends in the others."""
    rows = []
    for origin in np.outer(_GRID, axes[0]):
        centre = response(origin)
        rows.append(np.vstack([centre, *_differences(response, origin, centre, axes[1:])]))
    return np.array(rows)


def _deviates(inputs: int) -> Floats:
    """A Latin hypercube, seeded so that a prediction repeats."""
    strata = ndtri((np.arange(_SAMPLES) + 0.5) / _SAMPLES)
    generator = np.random.default_rng(0)
    return np.array([generator.permutation(strata) for _ in range(inputs)])


def _lowest_evaluation(table: Floats) -> float:
    centre, (slopes, bends) = table[:, :1], np.split(table[:, 1:], 2, axis=1)
    beside = centre + _STEP**2 * bends - _STEP * np.abs(slopes)
    return float(np.hstack((centre, beside)).min())


def _sampled(value: float, table: Floats, deviates: Floats) -> Figure:
    exists = np.isfinite(table.sum(axis=1))
    fragile = not exists[np.abs(_GRID) <= 3].all()
    if exists.sum() < 3:
        return Figure(value, None, fragile=True)
    nodes = _GRID[exists]
    first, *others = deviates[:, (deviates[0] >= nodes[0]) & (deviates[0] <= nodes[-1])]
    terms = np.array([np.ones_like(first), *others, *np.square(others)])
    samples = np.einsum("nk,kn->n", PchipInterpolator(nodes, table[exists])(first), terms)
    if _lowest_evaluation(table[exists]) >= 0:
        # Across a sharp step the quadratics overshoot, to a sign that the model never gave.
        samples = np.maximum(samples, 0)
    low, high = np.quantile(samples, [0.025, 0.975]).tolist()
    return Figure(value, float(np.std(samples)), (low, high), fragile)
