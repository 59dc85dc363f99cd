"""The roots of a set of modes, without loss and with it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .catalogue import Catalogue
from .continuation import follow
from .equation import Equation, Point
from .lossless import real_roots
from .media import Media, is_lossy

_CLEAR_OF_CUTOFF = 1e-7


@dataclass(frozen=True)
class Root:
    """Equations and the points that solve them."""

    equation: Equation
    point: Point


def solve(media: Media, modes: Catalogue, v: Floats) -> tuple[Root, Root, Floats]:
    """The lossless and lossy roots of `modes` above cutoff, and where the lossy one is bound.

    Where it is not, the lossless root stands in for it, to keep later arithmetic finite.
    """
    lossless = _lossless(media, modes, v)
    if not (is_lossy(media.core) or is_lossy(media.cladding)):
        return lossless, lossless, np.ones(v.shape, dtype=bool)
    # A lossless root is ill-conditioned at its cutoff, though the lossy one is not: start clear.
    lift = np.maximum(modes.cutoff_v * (1 + _CLEAR_OF_CUTOFF) - v, 0) * ~modes.labels.is_he1n
    start = _lossless(media, modes, v + lift) if lift.any() else lossless

    def equation_at(index: Floats, share: Floats) -> Equation:
        lifted = v[index] + (1 - share) * lift[index]
        return media.lossy_equation(modes.labels[index], lifted, share)

    z, radical, bound = follow(equation_at, start.point)
    equation = media.lossy_equation(modes.labels, v, bound.astype(float))
    z, radical = np.where(bound, (z, radical), (lossless.point.z, lossless.point.radical))
    return lossless, Root(equation, equation.at(z, radical)), bound


def _lossless(media: Media, modes: Catalogue, v: Floats) -> Root:
    equation = media.lossless_equation(modes.labels, v)
    return Root(equation, equation.at(real_roots(equation, modes.folds.lowest_z(v))))
