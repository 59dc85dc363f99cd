"""Whether one constant material explains a branch, and if not, by how much to widen the result."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...models.arrays import Floats
from ..standing_wave.arrowhead import triangular
from ..uncertainty import birge_ratio, chance
from .branches import LEAST_CHANCE, most_degree
from .fit import STEADYING, Fits, descend
from .model import Hypothesis, Model

_SCATTER_CHANCE = 0.005
_FREE, _FIXED = 10.0, 1e-9


class _Linearised:
    """χ² under simpler hypotheses, from the richest `model` made linear at `unknowns`."""

    def __init__(self, model: Model, unknowns: Floats) -> None:
        self.model, self.unknowns = model, unknowns[0]
        self.rows = triangular(model.whitened(unknowns)[0])

    def chi_squared(self, hypothesis: Hypothesis) -> float:
        model, richest, weight = self.model, self.model.hypothesis, self.model.prior.copy()
        for knob, scatter, unit in (
            ("eps", hypothesis.eps_scatter, richest.eps_scatter),
            ("tan", hypothesis.tan_scatter, richest.tan_scatter),
        ):
            weight[model.unknowns("scatter", knob=knob)] = unit / max(scatter, _FIXED)
            trends = np.flatnonzero(model.unknowns("dispersion", knob=knob))
            weight[trends[hypothesis.degree :]] = 1 / _FIXED
        steady = np.where(weight > 0, weight, STEADYING * 1e-3)
        priors = np.column_stack((np.diag(steady), weight * self.unknowns))
        rows = np.vstack((priors, self.rows / hypothesis.noise))
        return float(triangular(rows[np.argsort(-abs(rows).max(axis=1))])[-1, -1] ** 2)


def settle(branch: Fits, model: Model, strained: bool) -> Fits:
    """The one `branch` on all the readings of `model`, under the hypothesis that they call for."""
    pieces = len(np.unique(model.data.loads.piece))
    richest = model.assuming(
        Hypothesis(
            degree=most_degree(model),
            eps_scatter=0.1 * (pieces > 1),
            tan_scatter=0.1 * (pieces > 1),
        )
    )
    if strained:
        noisy = richest.assuming(replace(richest.hypothesis, noise=branch.model.hypothesis.noise))
        branch = descend(noisy, _each_piece_at_its_root(branch, noisy))
    branch = branch.under(richest if strained else model)
    linear = _Linearised(richest, richest.adopting(branch.model, branch.unknowns))
    parts = 1 + model.data.has_loss
    free = replace(richest.hypothesis, eps_scatter=_FREE, tan_scatter=_FREE)
    freedom = model.freedom - parts * (pieces - 1)
    free = replace(free, degree=_degree(linear, free, freedom, parts))
    free = replace(free, noise=_noise(linear, free, freedom - parts * free.degree))
    hypothesis = replace(
        free,
        eps_scatter=_scatter(linear, free, "eps_scatter", pieces - 1),
        tan_scatter=_scatter(linear, free, "tan_scatter", pieces - 1),
    )
    if hypothesis == branch.model.hypothesis:
        return branch
    return branch.under(model.assuming(hypothesis))


def _each_piece_at_its_root(branch: Fits, model: Model) -> Floats:
    """A start for `model`. A piece that the `branch` left out may lie far from it."""
    start, pieces = model.adopting(branch.model, branch.unknowns), model.data.loads.piece
    columns = model.unknowns("scatter", knob="eps")
    if branch.model.hypothesis == Hypothesis() and columns.any():
        cell, face = model.as_stated()
        roots = cell.root_near(face, np.full(len(face), branch.permittivity[0, 0]))
        departure = np.log(np.clip(np.nan_to_num(np.real(roots) / branch.eps, nan=1), 0.3, 3))
        medians = [np.median(departure[pieces == piece]) for piece in np.unique(pieces)]
        start[:, columns] = np.divide(medians, model.hypothesis.eps_scatter)
    return start


def _degree(linear: _Linearised, free: Hypothesis, freedom: float, parts: int) -> int:
    """The highest degree if any trend with frequency is significant, else 0."""
    costs = [linear.chi_squared(replace(free, degree=degree)) for degree in range(free.degree + 1)]
    left = freedom - parts * free.degree
    scale = birge_ratio(costs[-1], left) if left >= 1 else 1.0
    chances = [chance((costs[0] - cost) / scale**2, parts * i) for i, cost in enumerate(costs)]
    return free.degree if min(chances) < LEAST_CHANCE or scale > 5 else 0


def _noise(linear: _Linearised, free: Hypothesis, freedom: float) -> float:
    """The factor on the readings' errors that brings χ² within each piece to its expectation."""
    if freedom < 1 or chance(linear.chi_squared(free), freedom) > _SCATTER_CHANCE:
        return 1.0
    return _falling_root(
        lambda noise: linear.chi_squared(replace(free, noise=noise)) - freedom, 1, 1e6
    )


def _scatter(linear: _Linearised, free: Hypothesis, name: str, freedom: int) -> float:
    """The scatter among pieces that brings their χ² to its expectation (Mandel and Paule)."""
    least = linear.chi_squared(free)

    def between(scatter: float) -> float:
        return linear.chi_squared(replace(free, **{name: scatter})) - least

    if not freedom or chance(between(0.0), freedom) > _SCATTER_CHANCE:
        return 0.0
    return _falling_root(lambda scatter: between(scatter) - freedom, 1e-8, _FREE)


def _falling_root(function: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(14):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if function(middle) > 0 else (low, middle)
    return high
