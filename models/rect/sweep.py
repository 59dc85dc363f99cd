"""Following each mode through a series of solutions, across the places where modes cross."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import linear_sum_assignment

from ..arrays import Complexes, Floats
from ..errors import InputError
from .mode import RectMode, RectModes
from .naming import HYBRID
from .section import CrossSection
from .solve import rect_modes

# Two fields that share less than this of their energy are different modes.
_SAME_MODE = 0.3

_Path: TypeAlias = list[RectMode | None]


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


@dataclass(frozen=True)
class RectSweep:
    """The modes at each point, and the same modes joined into `tracks`."""

    points: tuple[RectModes, ...]
    tracks: tuple[Track, ...]


def sweep_modes(
    section: CrossSection | Sequence[CrossSection],
    frequency: ArrayLike,
    *,
    count: int = 4,
    method: str = "full-vector",
    tolerance: float = 1e-5,
    fd_grid: tuple[int, int] = (15, 8),
) -> RectSweep:
    """`rect_modes` for a list of frequencies in Hz, of cross-sections, or of both in step."""
    sections = [section] if isinstance(section, CrossSection) else list(section)
    frequencies = np.atleast_1d(np.asarray(frequency, dtype=float))
    size = max(len(sections), frequencies.size)
    if frequencies.ndim > 1 or size == 0 or {len(sections), frequencies.size} - {1, size}:
        raise InputError(
            f"Cannot pair {len(sections)} cross-sections with {frequencies.size} frequencies. "
            "Give one of either, or flat lists of one length."
        )
    sections *= size // len(sections)
    points = tuple(
        rect_modes(at, hertz, count=count, method=method, tolerance=tolerance, fd_grid=fd_grid)
        for at, hertz in zip(sections, np.broadcast_to(frequencies, size), strict=True)
    )
    return RectSweep(points, _labelled(_paths(sections, points)))


def _paths(sections: list[CrossSection], points: tuple[RectModes, ...]) -> list[_Path]:
    paths: list[_Path] = []
    last: list[tuple[RectMode, Complexes]] = []
    for index, (section, point) in enumerate(zip(sections, points, strict=True)):
        current = [(mode, _fingerprint(section, mode)) for mode in point.modes]
        likeness = np.array([[_likeness(*new, *old) for old in last] for new in current])
        likeness = likeness.reshape(len(current), len(last))
        pairs = zip(*linear_sum_assignment(likeness, maximize=True), strict=True)
        known = {int(new): int(old) for new, old in pairs if likeness[new, old] > _SAME_MODE}
        for rank, entry in enumerate(current):
            if rank not in known:
                known[rank] = len(paths)
                paths.append([None] * len(points))
                last.append(entry)
            paths[known[rank]][index], last[known[rank]] = entry[0], entry
    return paths


def _fingerprint(section: CrossSection, mode: RectMode) -> Complexes:
    """The transverse H over the core, on a grid that stretches with it."""
    x, y = (_uneven(*sides) for sides in section.core_box)
    fields = mode.fields(x, y)
    vector = np.concatenate((fields.hx.ravel(), fields.hy.ravel()))
    return vector / np.linalg.norm(vector)


def _uneven(low: float, high: float) -> Floats:
    """Golden-ratio spacing, on which modes of high order do not alias onto each other."""
    return low + (high - low) * (np.arange(1, 56) * (np.sqrt(5) - 1) / 2 % 1)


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
