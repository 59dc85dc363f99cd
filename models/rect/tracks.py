"""Following each mode through a series of solutions, across the places where modes cross."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from ..arrays import Complexes, Floats
from .mode import RectMode
from .naming import HYBRID
from .section import CrossSection

# Two fields that share less than this of their energy are different modes.
_SAME_MODE = 0.3
# Along each side of the core: enough to tell apart modes of a few dozen lobes.
_SAMPLES = 55

_Path: TypeAlias = list[RectMode | None]
Marked: TypeAlias = tuple[RectMode, Complexes]
"""A mode and its `fingerprint`."""


@dataclass(frozen=True)
class Track:
    """One mode at each point of a sweep; None where it is cut off or not among those asked for.

    `label` is unique in the sweep: the mode's name where it is best guided, or, as "hybrid EE2",
    its symmetry class and its place among that class's hybrids.
    """

    label: str
    modes: tuple[RectMode | None, ...]

    def __repr__(self) -> str:
        present = sum(mode is not None for mode in self.modes)
        return f"Track({self.label!r}, at {present} of {len(self.modes)} points)"

    def values(self, figure: str) -> np.ma.MaskedArray:
        """A figure such as "b" or "loss_db_per_m" at each point, masked where there is none."""
        values = [None if mode is None else getattr(mode, figure) for mode in self.modes]
        return np.ma.array([value or 0.0 for value in values], mask=[v is None for v in values])


def tracks_of(points: Iterable[list[Marked]], size: int) -> tuple[Track, ...]:
    """Join the modes of `size` points by their symmetry and the overlap of their fields."""
    paths: list[_Path] = []
    last: list[Marked] = []
    for index, current in enumerate(points):
        likeness = np.array([[_likeness(*new, *old) for old in last] for new in current])
        likeness = likeness.reshape(len(current), len(last))
        costs = csr_array(2 - likeness)  # None may be zero, which would mean no edge.
        pairs = zip(*min_weight_full_bipartite_matching(costs), strict=True)
        known = {int(new): int(old) for new, old in pairs if likeness[new, old] > _SAME_MODE}
        for rank, entry in enumerate(current):
            if rank not in known:
                known[rank] = len(paths)
                paths.append([None] * size)
                last.append(entry)
            paths[known[rank]][index], last[known[rank]] = entry[0], entry
    return _labelled(paths)


def fingerprint(section: CrossSection, mode: RectMode) -> Complexes:
    """The transverse H over the core, on a grid that stretches with it."""
    x, y = (_uneven(*sides) for sides in section.core_box)
    fields = mode.fields(x, y)
    vector = np.concatenate((fields.hx.ravel(), fields.hy.ravel()))
    return vector / np.linalg.norm(vector)


def _uneven(low: float, high: float) -> Floats:
    """Golden-ratio spacing, on which modes of high order do not alias onto each other."""
    return low + (high - low) * (np.arange(1, _SAMPLES + 1) * (np.sqrt(5) - 1) / 2 % 1)


def _likeness(one: RectMode, field: Complexes, other: RectMode, other_field: Complexes) -> float:
    if any(a + b in ("EM", "ME") for a, b in zip(one.symmetry, other.symmetry, strict=True)):
        return 0
    return float(abs(np.vdot(field, other_field))) ** 2


def _labelled(paths: list[_Path]) -> tuple[Track, ...]:
    def best(path: _Path) -> RectMode:
        return max((mode for mode in path if mode is not None), key=lambda mode: mode.b)

    tracks, seen = [], Counter[str]()
    for path in sorted(paths, key=lambda path: -best(path).b):
        label = best(path).name
        if label == HYBRID or seen[label]:
            stem = f"{HYBRID} {best(path).symmetry.replace('-', '')}"
            seen[stem] += 1
            label = f"{stem}{seen[stem]}"
        seen[label] += 1
        tracks.append(Track(label, tuple(path)))
    return tuple(tracks)
