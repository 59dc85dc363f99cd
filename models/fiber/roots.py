"""The roots of a set of modes, without loss and with it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .continuation import follow
from .equation import Equation, Point
from .folds import Folds
from .labels import Labels
from .lossless import real_roots
from .media import Media, is_lossy


@dataclass(frozen=True)
class Root:
    """Equations and the points that solve them."""

    equation: Equation
    point: Point


def solve(media: Media, labels: Labels, folds: Folds, v: Floats) -> tuple[Root, Root, Floats]:
    """The lossless and lossy roots of modes above cutoff, and where the lossy one is bound.

    Where it is not, the lossless root stands in for it, to keep later arithmetic finite.
    """
    equation = media.lossless_equation(labels, v)
    lossless = Root(equation, equation.at(real_roots(equation, folds.lowest_z(v))))
    if not (is_lossy(media.core) or is_lossy(media.cladding)):
        return lossless, lossless, np.ones(v.shape, dtype=bool)
    z, radical, bound = follow(
        lambda index, share: media.lossy_equation(labels[index], v[index], share), lossless.point
    )
    equation = media.lossy_equation(labels, v, bound.astype(float))
    point = equation.at(np.where(bound, z, lossless.point.z), radical)
    return lossless, Root(equation, point), bound
