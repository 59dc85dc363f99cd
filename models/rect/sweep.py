"""The modes at many points, from solutions at some of them."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..errors import InputError
from .full_vector import revisit
from .ground import on_real_ground
from .layout import Layout
from .mode import RectMode, RectModes
from .nudge import Nudger, Response
from .section import CrossSection
from .series import Figures, Progress, Sample, Series, first_points, inputs_of
from .solve import modes_and_levels, named_once, ranked
from .tracks import Marked, Track, fingerprint, tracks_of

# The losses, in proportion, and the fractions may be off by this many times the tolerance on b.
# The solver's own error in them is as large.
_OTHER_FIGURES = 20
# Over a range of no more than this share, such as a metal guide's band, half as many whole
# solutions show where modes come and go.
_NARROW = 0.55
# A weak mode's b is also kept to this share of itself.
_WEAK_SHARE = 1e-3
# Figures move in proportion to the materials while b, as a share of itself, and the fractions move
# by less than this.
_SLIGHT = 0.02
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
            modes_and_levels, count=count, method=method, tolerance=tolerance, fd_grid=fd_grid
        )
        self._solved = cache(lambda at: self._solve(sections[at], frequencies[at]))
        self._response = cache(self._response_of)
        self._found: dict[tuple[str, int], Modes] = {}
        self._is_exact, size = method == "full-vector", len(sections)
        inputs = inputs_of(sections, frequencies) if self._is_exact else None

        def outlined(*_: int) -> None:
            progress(self._solved.cache_info().currsize, size)

        first = whole = first_points(size, inputs)
        if len(first) < size and inputs is not None and _is_narrow(inputs):
            whole = sorted({*first[::2], size - 1})
        self._outline = Series(size, inputs, self._outline_at, outlined, whole)
        self._nodes = first = sorted({*first, *self._outline.solved})
        found = (mode for at in self._outline.solved for mode in self._whole(at).modes)
        families, self._families = sorted(set(map(_family, found))), {}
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

    def nudged(
        self, sections: list[CrossSection], only: Collection[tuple[int, str]] | None = None
    ) -> list[RectModes]:
        """The modes that remain, in their order, when the materials are a little different.

        With `only`, some pairs of a point and a symmetry class, the others stay as they were.
        """
        if not self._is_exact:
            return [each[0] for each in map(self._solve, sections, self.frequencies)]
        needed = only and {(node, walls) for at, walls in only for node in self._nodes_near(at)}
        shifts: dict[int, Figures] = {at: {} for at in self._nodes}
        for at, shift in shifts.items():
            for walls in dict.fromkeys(mode.symmetry for mode in self.points[at].modes):
                if not needed or (at, walls) in needed:
                    shift.update(self._response(at, walls)(sections[at]))
        points = []
        for at, shift in enumerate(self._outline.spread(shifts)):
            point = self.points[at]
            modes = by_identity(point.modes)
            figures = {key: x + shift[key] for key, x in _figures(modes).items() if key in shift}
            if only:
                figures |= _figures(
                    {key: x for key, x in modes.items() if (at, key[0]) not in only}
                )
            points.append(replace(point, modes=_with_figures(modes, figures)))
        return points

    def _nodes_near(self, at: int) -> list[int]:
        """Those from which the shifts at a point are interpolated."""
        above = bisect_left(self._nodes, at)
        return [at] if self._nodes[above] == at else self._nodes[max(above - 2, 0) : above + 2]

    def _layout(self, sections: list[CrossSection], at: int) -> Layout:
        return Layout(sections[at], self.frequencies[at])

    def _response_of(self, at: int, walls: str) -> Response:
        """Each class has its own, so that a mode near cutoff does not make the others be solved."""
        modes = [mode for mode in self.points[at].modes if mode.symmetry == walls]
        nudger = Nudger(self._layout(self.sections, at), modes)
        own = _figures(by_identity(modes))
        return Response(self.sections[at], partial(self._shifts, at, nudger, own))

    def _shifts(
        self, at: int, nudger: Nudger, own: Figures, section: CrossSection
    ) -> tuple[Figures, bool]:
        """How the `own` figures at a point move with the materials, and whether only slightly."""
        layout = Layout(section, self.frequencies[at])
        before, after = (
            _figures(by_identity([on_real_ground(where, mode) for mode in nudger.modes(where)]))
            for where in (nudger.layout, layout)
        )
        shifts = {key: after[key] - before[key] for key in own if key in before and key in after}
        for key in shifts:
            if key[1] in ("b", *_LOSSES) and before[key]:  # in proportion, for a weak mode's sake
                shifts[key] *= own[key] / before[key]
        sizes = [abs(by) for key, by in shifts.items() if key[1] in _FRACTIONS]
        sizes += [abs(by / own[key]) for key, by in shifts.items() if key[1] == "b"]
        return shifts, len(shifts) == len(own) and max(sizes, default=0) < _SLIGHT

    def _outline_at(self, at: int) -> Sample:
        point = self._whole(at)
        kind = frozenset(by_identity(point.modes)), point.warnings
        return Sample(kind, {_CUTOFF: point.cutoff_index**2}, {_CUTOFF: self._tolerance})

    def _sample(self, family: str, at: int) -> Sample:
        modes = self._found[family, at] = self._solve_family(family, at)
        figures, tolerance = _figures(modes), self._tolerance
        allowed = dict.fromkeys(figures, math.inf)  # n² follows b, and is checked with it.
        for key, mode in modes.items():
            allowed[key, "b"] = min(tolerance / 2, _WEAK_SHARE * mode.b)
            for name in (*_LOSSES, *_FRACTIONS):
                scale = mode.loss_db_per_m if name in _LOSSES else 1
                allowed[key, name] = _OTHER_FIGURES * tolerance * scale
        kind = frozenset((key, mode.name, mode.warnings) for key, mode in modes.items())
        return Sample(kind, figures, allowed)

    def _solve_family(self, family: str, at: int) -> Modes:
        def own(point: int) -> Modes:
            return by_identity([m for m in self._whole(point).modes if _family(m) == family])

        if at not in self._outline.solved:
            low, high = self._outline.ends(at)
            guess = _guess(own(low), own(high), (at - low) / (high - low))
            before, after = self._solved(low)[1], self._solved(high)[1]
            levels = {walls: max(before[walls], after.get(walls, 0)) for walls in before}
            layout = self._layout(self.sections, at)
            found = revisit(layout, list(guess.values()), levels, self._tolerance)
            modes = by_identity([*named_once(ranked([on_real_ground(layout, m) for m in found]))])
            if guess.keys() <= modes.keys():
                return {key: mode for key, mode in modes.items() if key in guess}
        return own(at)

    def _whole(self, at: int) -> RectModes:
        return self._solved(at)[0]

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
            # Each estimate is at least twice its error, so the greater covers their sum.
            error = max(mode.b_error or 0, high[key].b_error or 0, 2 * series.errors[at][key, "b"])
            modes[key] = replace(mode, b_error=error, _profile=partial(self._profile, at, key))
        return _with_figures(modes, series.figures[at])

    def _profile(self, at: int, key: Identity, x: Floats, y: Floats) -> Complexes:
        return by_identity(self._whole(at).modes)[key]._profile(x, y)


def _is_narrow(inputs: Floats) -> bool:
    return bool(np.all(np.ptp(inputs, axis=0) <= _NARROW * abs(inputs).min(axis=0)))


def _family(mode: RectMode) -> str:
    """Its symmetry class, with the two that a square makes one taken together."""
    return "EM" if mode.symmetry == "ME" else mode.symmetry


def _guess(low: Modes, high: Modes, share: float) -> Modes:
    """The modes this `share` of the way between two points, with the greater of their errors."""
    start, end = _figures(low), _figures(high)
    between = {key: start[key] + share * (end[key] - start[key]) for key in start}
    for key in low:  # Near a cutoff it is the decay rate that rises evenly.
        between[key, "b"] = ((1 - share) * low[key].b ** 0.5 + share * high[key].b ** 0.5) ** 2
    worse = {key: max(low[key], high[key], key=lambda mode: mode.b_error or 0) for key in low}
    return dict(zip(worse, _with_figures(worse, between), strict=True))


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
