"""The material in parts of the band, since one power reading alone cannot give it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from ....models.arrays import Floats
from ...result import Point
from ...uncertainty import INDEPENDENT_POINTS
from ..estimates import Share, combined_fields, outer
from ..slab import Slab
from .fit import Fit, fit_branch
from .fringes import Fringes
from .inputs import Inputs
from .spread import input_shares

_FEWEST_READINGS = 8
_MOST_POINTS = 64
_ILL_CONDITIONED = 0.05


@dataclass(frozen=True, eq=False)
class Bands:
    """The `points`, and their `spread` about the joint value if no constant material fits."""

    points: tuple[Point, ...]
    spread: Share | None


def fit_bands(slab: Slab, fringes: Fringes, joint: Fit, inputs: Inputs) -> Bands:
    """Fit each frequency that has several lengths, or else each part of the band, on its own."""
    groups, points, deviations = _groups(fringes), [], []
    for index in groups:
        part = fringes.at(index)
        fit = fit_branch(slab, part, joint.eps, inputs, joint.errors.noise[index])
        eps = fit.eps
        fields = combined_fields(np.array([eps]), input_shares(fit, inputs))
        ill = bool(np.sqrt(np.trace(fit.covariance)) > _ILL_CONDITIONED * abs(eps))
        names, lengths = np.unique(part.sample).tolist(), np.unique(part.length).tolist()
        point = Point(
            sample=names[0] if len(names) == 1 else "all samples",
            frequency=float(np.median(part.frequency)),
            length=lengths[0] if len(lengths) == 1 else None,
            ill_conditioned=ill,
            **fields,
        )
        points.append(point)
        deviations += [] if ill else [[eps - joint.eps]]
    if not deviations or not _dispersive(joint, groups):
        return Bands(tuple(points), None)
    spread = outer(np.array(deviations)).mean(axis=0)
    return Bands(tuple(points), Share("dispersion", "the spread of the points", spread))


def _groups(fringes: Fringes) -> list[Floats]:
    order = np.argsort(fringes.frequency, kind="stable")
    by_frequency = np.split(order, np.flatnonzero(np.diff(fringes.frequency[order])) + 1)
    complete = all(len(set(fringes.length[index])) >= 3 for index in by_frequency)
    if complete and len(by_frequency) <= _MOST_POINTS:
        return by_frequency
    count = np.clip(len(order) // _FEWEST_READINGS, 1, min(INDEPENDENT_POINTS, len(by_frequency)))
    parts = np.array_split(np.arange(len(by_frequency)), count)
    return [np.concatenate([by_frequency[i] for i in part]) for part in parts]


def _dispersive(joint: Fit, groups: list[Floats]) -> bool:
    """Whether an ε that varies across the band fits much better, by an F test."""
    degree = min(len(groups) - 1, 2)
    freedom = len(joint.residual) - 2 * (degree + 1)
    if not degree or freedom < 2:
        return False
    place = np.empty(len(joint.residual))
    for number, index in enumerate(groups):
        place[index] = 2 * number / (len(groups) - 1) - 1
    slopes = np.hstack([joint.jacobian * place[:, None] ** n for n in range(degree + 1)])
    solved = joint.errors.solve(np.column_stack((slopes, joint.residual)))
    overlap, before = slopes.T @ solved[:, -1], joint.residual @ solved[:, -1]
    explained = overlap @ np.linalg.lstsq(slopes.T @ solved[:, :-1], overlap)[0]
    ratio = explained / (2 * degree) / max((before - explained) / freedom, 0.3)
    # With thousands of readings the least ripple is significant, so it must also matter.
    return bool(fdtrc(2 * degree, freedom, ratio) < 1e-4 and explained > 0.25 * before)
