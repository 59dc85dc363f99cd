"""The roots of a set of modes, without loss and with it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complexes, Floats
from .catalogue import Catalogue
from .continuation import follow, polish
from .equation import Equation, Point
from .lossless import real_roots
from .media import Media, is_lossy

_CLEAR_OF_CUTOFF = 1e-7
# In a sweep, one point in this many is solved from nothing, and a polynomial through so many of
# those anchors guesses the rest. On a smooth curve, one correction then settles them.
_STRIDE, _NODES = 10, 8
_FEWEST_TO_GUESS = 200  # Fewer cost no more than their anchors would.
# A root this near its guess, in z, is the anchors' own. The next is some π away in u.
_NEAR_GUESS = 0.05


@dataclass(frozen=True)
class Root:
    """Equations and the points that solve them."""

    equation: Equation
    point: Point


def solve(media: Media, modes: Catalogue, v: Floats) -> tuple[Root, Root, Floats]:
    """The lossless and lossy roots of `modes` above cutoff, and where the lossy one is bound.

    Where it is not, the lossless root stands in for it, to keep later arithmetic finite.
    """
    find = _from_neighbours if len(v) >= _FEWEST_TO_GUESS else _from_nothing
    real_z, z, radical, bound = find(media, modes, v)
    equation = media.lossless_equation(modes.labels, v)
    lossless = Root(equation, equation.at(real_z))
    if not _absorbs(media):
        return lossless, lossless, bound
    equation = media.lossy_equation(modes.labels, v, bound.astype(float))
    z, radical = np.where(bound, (z, radical), (real_z, lossless.point.radical))
    return lossless, Root(equation, equation.at(z, radical)), bound


def _from_nothing(media: Media, modes: Catalogue, v: Floats) -> tuple[Floats, ...]:
    """The lossless z; and the lossy z, a number near its radical, and whether it is bound."""

    def lossless_z(v: Floats) -> Floats:
        return real_roots(media.lossless_equation(modes.labels, v), modes.folds.lowest_z(v))

    z = lossless_z(v)
    if not _absorbs(media):
        return z, z, z, np.ones(v.shape, dtype=bool)
    # A lossless root is ill-conditioned at its cutoff, though the lossy one is not: start clear.
    lift = np.maximum(modes.cutoff_v * (1 + _CLEAR_OF_CUTOFF) - v, 0) * ~modes.labels.is_he1n
    start = media.lossless_equation(modes.labels, v + lift).at(
        lossless_z(v + lift) if lift.any() else z
    )

    def equation_at(index: Floats, share: Floats) -> Equation:
        lifted = v[index] + (1 - share) * lift[index]
        return media[index].lossy_equation(modes.labels[index], lifted, share)

    return z, *follow(equation_at, start)


def _from_neighbours(media: Media, modes: Catalogue, v: Floats) -> tuple[Floats, ...]:
    """As `_from_nothing`, to which any point is left that is not found beside its guess."""
    anchors, between, beside = _anchors(modes, v)
    known = _from_nothing(media[anchors], modes[anchors], v[anchors])
    found = real_z, z, radical, bound = tuple(np.empty(v.shape, each.dtype) for each in known)
    for whole, part in zip(found, known, strict=True):
        whole[anchors] = part
    labels, here = modes.labels[between], v[between]
    # Equal anchors, or a jump between them, make wild guesses, which are then refused.
    with np.errstate(all="ignore"):
        weights = _lagrange_weights(v[beside], here)

        def near_guess(equation: Equation, z: Complexes, sign: Complexes | None) -> Floats:
            guess = np.sum(weights * z[beside], axis=0)
            z[between] = polish(equation, guess, sign)
            return abs(z[between] - guess) < _NEAR_GUESS

        sure = near_guess(media[between].lossless_equation(labels, here), real_z, None)
        if _absorbs(media):
            equation = media[between].lossy_equation(labels, here, np.ones(here.shape))
            radical[between] = np.sum(weights * radical[beside], axis=0)
            sure &= near_guess(equation, z, radical[between]) & bound[beside].all(axis=0)
            sure &= abs(np.imag(equation.log_w(z[between]))) < np.pi / 2
    bound[between] = True
    if (rest := between[~sure]).size:
        for whole, part in zip(
            found, _from_nothing(media[rest], modes[rest], v[rest]), strict=True
        ):
            whole[rest] = part
    return found


def _anchors(modes: Catalogue, v: Floats) -> tuple[Floats, Floats, Floats]:
    """Indices of the anchors, of the other points, and of the anchors of its mode beside each."""
    names = np.array((modes.labels.family, modes.labels.m, modes.labels.n))
    order = np.lexsort((v, *names))
    starts = np.flatnonzero(np.diff(names[:, order], prepend=-1).any(axis=0))
    sizes = np.diff(starts, append=len(v))
    first, last = np.repeat((starts, starts + sizes - 1), sizes, axis=1)
    place = np.arange(len(v))
    # A folded curve has other roots close by.
    alone = (last - first < (_NODES - 1) * _STRIDE) | np.isfinite(modes.folds.low_v[order])
    is_anchor = alone | ((place - first) % _STRIDE == 0) | (place == last)
    rank, anchors, rest = np.cumsum(is_anchor) - 1, order[is_anchor], ~is_anchor
    lowest = np.clip(rank[rest] + 1 - _NODES // 2, rank[first[rest]], rank[last[rest]] + 1 - _NODES)
    return anchors, order[rest], anchors[lowest + np.arange(_NODES)[:, None]]


def _lagrange_weights(nodes: Floats, x: Floats) -> Floats:
    """For the `nodes[:, i]` at each `x[i]`."""
    weights = np.ones(nodes.shape)
    for shift in range(1, len(nodes)):
        other = np.roll(nodes, shift, axis=0)
        weights *= (x - other) / (nodes - other)
    return weights


def _absorbs(media: Media) -> bool:
    return is_lossy(media.core) or is_lossy(media.cladding)
