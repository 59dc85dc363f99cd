"""The modes at many points, from solutions at some of them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..errors import InputError
from .ground import on_real_ground
from .layout import Layout
from .mode import RectMode, RectModes
from .nudge import Nudger
from .section import CrossSection
from .series import Figures, Progress, Sample, Series, inputs_of
from .solve import modes_like, ranked
from .tracks import Marked, Track, fingerprint, tracks_of

# The losses, in proportion, and the fractions may be off by this many times the tolerance on b.
# The solver's own error in them is as large.
_OTHER_FIGURES = 20
# A weak mode's b is also kept to this share of itself.
_WEAK_SHARE = 1e-3
_LOSSES, _FRACTIONS = ("loss_db_per_m", "conductor_loss_db_per_m"), ("core_fraction", "x_fraction")
_PLAIN = ("b", *_LOSSES, *_FRACTIONS)
_CUTOFF = "cutoff"

Identity: TypeAlias = tuple[str, int]
"""A mode's symmetry class and its place in it. Modes of one class repel, and keep their order."""
Modes: TypeAlias = dict[Identity, RectMode]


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
    """`rect_modes` for a list of frequencies in Hz, of cross-sections, or of both in step.

    Where the points run steadily one way, "full-vector" solves some and interpolates the rest.
    `b_error` includes that error, and a point is solved when its fields are first asked for.
    """
    sections = [section] if isinstance(section, CrossSection) else list(section)
    frequencies = np.atleast_1d(np.asarray(frequency, dtype=float))
    size = max(len(sections), frequencies.size)
    if frequencies.ndim > 1 or size == 0 or {len(sections), frequencies.size} - {1, size}:
        raise InputError(
            f"Cannot pair {len(sections)} cross-sections with {frequencies.size} frequencies. "
            "Give one of either, or flat lists of one length."
        )
    sections *= size // len(sections)
    hertz = np.broadcast_to(frequencies, size).tolist()
    sweep = ModeSweep(sections, hertz, count, method, tolerance, fd_grid)
    return RectSweep(sweep.points, sweep.tracks())


def by_identity(modes: Sequence[RectMode]) -> Modes:
    """`modes`, which are listed by falling index."""
    seen, found = Counter[str](), {}
    for mode in modes:
        found[mode.symmetry, seen[mode.symmetry]] = mode
        seen[mode.symmetry] += 1
    return found


class ModeSweep:
    """The modes at `points`, and the means to revisit them.

    Whole solutions outline the sweep, and find the places where a mode comes or goes. Between
    those, each family of modes is solved only as often as its own figures need.
    """

    def __init__(
        self,
        sections: list[CrossSection],
        frequencies: list[float],
        count: int,
        method: str,
        tolerance: float,
        fd_grid: tuple[int, int],
        progress: Progress = lambda done, size: None,
    ) -> None:
        self.sections, self.frequencies, self._tolerance = sections, frequencies, tolerance
        self._solve = partial(
            modes_like, count=count, method=method, tolerance=tolerance, fd_grid=fd_grid
        )
        self._whole = cache(lambda at: self._solve(None, sections[at], frequencies[at]))
        self._nudger = cache(lambda at: Nudger(self._layout(sections, at), self._whole(at).modes))
        self._found: dict[tuple[str, int], Modes] = {}
        self._is_exact, size = method == "full-vector", len(sections)
        inputs = inputs_of(sections, frequencies) if self._is_exact else None

        def outlined(*_: int) -> None:
            progress(self._whole.cache_info().currsize, size)

        self._outline = Series(size, inputs, self._outline_at, outlined)
        first, self._families = self._outline.solved, {}
        families = sorted({_family(mode) for at in first for mode in self._whole(at).modes})
        for rank, family in enumerate(families, 1):
            self._families[family] = Series(
                size, inputs, partial(self._sample, family), first=first
            )
            progress(len(first) + (size - len(first)) * rank // len(families), size)
        self.points = tuple(map(self._point, range(size)))

    def tracks(self) -> tuple[Track, ...]:
        """The modes joined. One that is interpolated looks as it did where it was last solved."""

        @cache
        def mark(family: str, at: int, key: Identity) -> Complexes:
            return fingerprint(self.sections[at], self._found[family, at][key])

        def marked(at: int, key: Identity, mode: RectMode) -> Marked:
            return mode, mark(_family(mode), self._families[_family(mode)].ends(at)[0], key)

        points = (by_identity(point.modes).items() for point in self.points)
        marks = ([marked(at, *each) for each in modes] for at, modes in enumerate(points))
        return tracks_of(marks, len(self.points))

    def nudged(self, sections: list[CrossSection]) -> list[RectModes]:
        """The modes that remain, in their order, when the materials are a little different."""
        if not self._is_exact:
            return list(map(partial(self._solve, None), sections, self.frequencies))
        shifts = {at: self._shifts(self._layout(sections, at), at) for at in self._outline.solved}
        points = []
        for point, shift in zip(self.points, self._outline.spread(shifts), strict=True):
            modes = by_identity(point.modes)
            figures = {key: at + shift[key] for key, at in _figures(modes).items() if key in shift}
            points.append(replace(point, modes=_with_figures(modes, figures)))
        return points

    def _layout(self, sections: list[CrossSection], at: int) -> Layout:
        return Layout(sections[at], self.frequencies[at])

    def _shifts(self, layout: Layout, at: int) -> Figures:
        nudger = self._nudger(at)
        before, after = (
            _figures(by_identity([on_real_ground(where, mode) for mode in nudger.modes(where)]))
            for where in (nudger.layout, layout)
        )
        own = _figures(by_identity(self._whole(at).modes))
        shifts = {key: after[key] - before[key] for key in own if key in before and key in after}
        for key in shifts:
            if key[1] in ("b", *_LOSSES) and before[key]:  # in proportion, for a weak mode's sake
                shifts[key] *= own[key] / before[key]
        return shifts

    def _outline_at(self, at: int) -> Sample:
        point = self._whole(at)
        kind = frozenset(by_identity(point.modes)), point.warnings
        return Sample(kind, {_CUTOFF: point.cutoff_index**2}, {_CUTOFF: self._tolerance})

    def _sample(self, family: str, at: int) -> Sample:
        modes = self._found[family, at] = self._solve_family(family, at)
        figures, tolerance = _figures(modes), self._tolerance
        allowed = dict.fromkeys(figures, math.inf)  # n² follows b, and is checked with it.
        for key, mode in modes.items():
            allowed[key, "b"] = min(tolerance - (mode.b_error or 0), _WEAK_SHARE * mode.b)
            for name in (*_LOSSES, *_FRACTIONS):
                scale = mode.loss_db_per_m if name in _LOSSES else 1
                allowed[key, name] = _OTHER_FIGURES * tolerance * scale
        kind = frozenset((key, mode.name, mode.warnings) for key, mode in modes.items())
        return Sample(kind, figures, allowed)

    def _solve_family(self, family: str, at: int) -> Modes:
        def own(point: RectModes) -> list[RectMode]:
            return [mode for mode in point.modes if _family(mode) == family]

        if at not in self._outline.solved:
            ends = (own(self._whole(end)) for end in self._outline.ends(at))
            like = min(ends, key=lambda modes: sum(mode.b for mode in modes))
            found = self._solve(like, self.sections[at], self.frequencies[at], count=len(like))
            if by_identity(found.modes).keys() == by_identity(like).keys():
                return by_identity(found.modes)
        return by_identity(own(self._whole(at)))

    def _point(self, at: int) -> RectModes:
        outline = self._whole(self._outline.ends(at)[0])
        if at in self._outline.solved:
            return outline
        modes = ranked([mode for family in self._families for mode in self._between(family, at)])
        warnings = dict.fromkeys((*outline.warnings, *(w for m in modes for w in m.warnings)))
        cutoff = math.sqrt(self._outline.figures[at][_CUTOFF])
        return RectModes(self.frequencies[at], outline.method, cutoff, (*modes,), (*warnings,))

    def _between(self, family: str, at: int) -> tuple[RectMode, ...]:
        series = self._families[family]
        low, high = (self._found[family, end] for end in series.ends(at))
        if low is high:
            return tuple(low.values())
        modes = {}
        for key, mode in low.items():
            error = max(mode.b_error or 0, high[key].b_error or 0) + series.errors[at][key, "b"]
            modes[key] = replace(mode, b_error=error, _profile=partial(self._profile, at, key))
        return _with_figures(modes, series.figures[at])

    def _profile(self, at: int, key: Identity, x: Floats, y: Floats) -> Complexes:
        return by_identity(self._whole(at).modes)[key]._profile(x, y)


def _family(mode: RectMode) -> str:
    """Its symmetry class, with the two that a square makes one taken together."""
    return "EM" if mode.symmetry == "ME" else mode.symmetry


def _figures(modes: Modes) -> Figures:
    figures: Figures = {(key, "n²"): mode.n_eff**2 for key, mode in modes.items()}
    return figures | {(key, name): getattr(modes[key], name) for key in modes for name in _PLAIN}


def _with_figures(modes: Modes, figures: Figures) -> tuple[RectMode, ...]:
    """Those of `modes` that have `figures`."""
    return tuple(
        replace(
            mode,
            n_eff=math.sqrt(figures[key, "n²"]),
            **{name: figures[key, name] for name in _PLAIN},
        )
        for key, mode in modes.items()
        if (key, "b") in figures
    )
