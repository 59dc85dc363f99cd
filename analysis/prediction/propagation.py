"""Uncertainty of a model's outputs, from independent standard normal inputs.

A few evaluations along each input give the slopes, and show whether the response is near enough to
linear. If not, the outputs are sampled. Models are too slow for thousands of calls, so the samples
come from a table of the full model: fine along the first input, ε′, where a response can bend
sharply, and quadratic in the others. Where a few rows of it are seen to predict the rest, they do.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats

# Takes the inputs and gives every output, with NaN for one that does not exist there.
Response = Callable[[Floats], Floats]

_STEP = np.sqrt(3)  # The Gauss–Hermite node, at which a quadratic's variance comes out exact.
_GRID = np.linspace(-4, 4, 17)
_COARSE = np.arange(len(_GRID)) % 4 == 0
# A quartic through the coarse nodes stands for a figure if it is right to this share of u.
_QUARTIC_WITHIN = 0.01
# A figure that is missing within this many standard deviations is fragile.
_LIKELY = 3
_FEWEST_NODES = 3  # that show a curve
# On a lattice, this many place the ends of a 95 % interval within about 0.01 u.
_SAMPLES = 4096
_OUTPUTS_AT_ONCE = 512  # whose samples take 16 MB
_INTERVAL = (0.025, 0.975)
# A response is linear while its higher terms are within this share of the first, or are noise.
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


def propagate(
    response: Response,
    nominal: Floats,
    inputs: int,
    narrowed: Callable[[Floats], Response] | None = None,
) -> list[Figure]:
    """One figure for each output of `response`, whose value at zero is `nominal`.

    `narrowed` gives a cheaper response that is right at some indices only.
    """
    if not inputs:
        return [Figure(float(value), 0.0) for value in nominal]
    axes = np.eye(inputs)
    slopes, bends = _differences(response, np.zeros(inputs), nominal, axes)
    above, below = response(axes[0] / 2), response(-axes[0] / 2)
    near = above - below - slopes[0]
    linear = np.sqrt(np.sum(slopes**2, axis=0))
    beyond = np.sqrt(2 * np.sum(bends**2, axis=0))
    u = np.hypot(linear, beyond)
    figures = [Figure(*pair) for pair in zip(nominal.tolist(), u.tolist(), strict=True)]
    allowed = _LINEAR_WITHIN * linear + _SOLVER_NOISE * np.abs(nominal)
    curved = np.flatnonzero(~(np.hypot(beyond, near) <= allowed))
    if curved.size:
        outer = [nominal + z * slopes[0] + z**2 * bends[0] for z in (_STEP, -_STEP)]
        seen = dict(zip((0.5, -0.5, _STEP, -_STEP), (above, below, *outer), strict=True))
        table = _table(narrowed or (lambda _: response), axes, curved, seen, u)
        patterns, pattern_of = np.unique(
            np.isfinite(table.sum(axis=1)).T, axis=0, return_inverse=True
        )
        for pattern, exists in enumerate(patterns):
            alike = np.flatnonzero(pattern_of == pattern)
            for some in np.array_split(alike, math.ceil(len(alike) / _OUTPUTS_AT_ONCE)):
                sampled = _sampled(nominal[curved[some]], table[exists][..., some], exists)
                for output, figure in zip(curved[some], sampled, strict=True):
                    figures[output] = figure
    return figures


def _differences(
    response: Response, origin: Floats, centre: Floats, axes: Floats
) -> tuple[Floats, Floats]:
    """Coefficients of z and z² along each of the `axes`."""
    shape = (len(axes), len(centre))
    above = np.reshape([response(origin + _STEP * axis) for axis in axes], shape)
    below = np.reshape([response(origin - _STEP * axis) for axis in axes], shape)
    return (above - below) / (2 * _STEP), (above + below - 2 * centre) / (2 * _STEP**2)


def _table(
    response_for: Callable[[Floats], Response],
    axes: Floats,
    outputs: Floats,
    seen: dict[float, Floats],
    u: Floats,
) -> Floats:
    """`_rows` at every node. The responses `seen` along the first input test the quartic."""
    coarse = _rows(response_for(outputs), axes, outputs, _GRID[_COARSE])

    def quartic(places: Floats) -> Floats:
        weights = np.vander(places, len(coarse)) @ np.linalg.inv(np.vander(_GRID[_COARSE]))
        return np.tensordot(weights, coarse, 1)

    missed = quartic(np.array([*seen]))[:, 0] - [each[outputs] for each in seen.values()]
    # The slopes in the other inputs were seen nowhere else, so their last term must be small.
    last_term = np.diff(coarse[:, 1:], 4, axis=0)[0] / math.factorial(4)
    rough = ~(abs(np.vstack((missed, last_term))).max(axis=0) <= _QUARTIC_WITHIN * u[outputs])
    table = quartic(_GRID)
    table[_COARSE] = coarse
    if (rest := outputs[rough]).size:
        between = _rows(response_for(rest), axes, rest, _GRID[~_COARSE])
        table[np.ix_(~_COARSE, range(table.shape[1]), rough)] = between
    return table


def _rows(response: Response, axes: Floats, outputs: Floats, nodes: Floats) -> Floats:
    """At each node of the first input: the `outputs`, then their slopes and bends in the others."""
    rows = []
    for origin in np.outer(nodes, axes[0]):
        centre = response(origin)
        row = np.vstack([centre, *_differences(response, origin, centre, axes[1:])])
        rows.append(row[:, outputs])
    return np.array(rows)


def _deviates(inputs: int) -> Floats:
    """A lattice of normal deviates: the first input rises, and the others take irrational steps."""
    from scipy.special import ndtri  # Slow to load, and seldom needed.

    steps = np.array([1 / _SAMPLES, *np.sqrt([2, 3, 13])])[:inputs, None]
    places = (steps * (np.arange(_SAMPLES) + 0.5) % 1).argsort().argsort()
    return ndtri((places + 0.5) / _SAMPLES)


def _never_negative(table: Floats) -> Floats:
    centre, (slopes, bends) = table[:, :1], np.split(table[:, 1:], 2, axis=1)
    beside = centre + _STEP**2 * bends - _STEP * np.abs(slopes)
    return np.hstack((centre, beside)).min(axis=(0, 1)) >= 0


def _sampled(values: Floats, table: Floats, exists: Floats) -> list[Figure]:
    """The figures of outputs that all exist at the same nodes, from their table at those nodes."""
    from scipy.interpolate import PchipInterpolator  # Slow to load, and seldom needed.

    if len(table) < _FEWEST_NODES:
        return [Figure(value, None, fragile=True) for value in values.tolist()]
    nodes, deviates = _GRID[exists], _deviates((table.shape[1] + 1) // 2)
    first, *others = deviates[:, (deviates[0] >= nodes[0]) & (deviates[0] <= nodes[-1])]
    terms = np.array([np.ones_like(first), *others, *np.square(others)])
    cubics = PchipInterpolator(nodes, table).c
    piece = np.searchsorted(nodes[1:-1], first)
    basis = (np.vander(first - nodes[piece], 4)[:, :, None] * terms.T[:, None]).reshape(
        len(first), -1
    )
    samples = np.hstack(
        [cubics[:, i].reshape(-1, len(values)).T @ basis[piece == i].T for i in np.unique(piece)]
    )
    # Across a sharp step the quadratics overshoot, to a sign that the model never gave.
    samples = np.maximum(samples, np.where(_never_negative(table), 0, -np.inf)[:, None])
    intervals = np.quantile(np.sort(samples), _INTERVAL, axis=1).T.tolist()
    fragile = not exists[np.abs(_GRID) <= _LIKELY].all()
    spreads = zip(values.tolist(), samples.std(axis=1).tolist(), intervals, strict=True)
    return [Figure(value, u, (low, high), fragile) for value, u, (low, high) in spreads]
