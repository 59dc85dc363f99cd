"""Figures along a sweep: solved where they must be, and interpolated where that is seen to hold."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from ..arrays import Floats
from ..material import Material
from .section import CrossSection

Figures: TypeAlias = dict[Any, float]
Progress: TypeAlias = Callable[[int, int], object]
"""Is told how many points are done, and of how many."""

# So many points are always solved, so that no mode comes and goes unseen.
_FIRST_POINTS = 9
# A polynomial goes through this many solved points. With fewer its error cannot be judged.
_MOST_NODES, _FEWEST_NODES = 8, 4
# Nodes closer together than this share of the gap would only magnify the solver's noise.
_CROWDED = 0.4
# A term of a polynomial is seldom under this share of the one before, unless by chance.
_BEST_GAIN = 0.4
# Near a cutoff the terms fall slowly, and those left out add up to more than the last.
_CAUTION = 2
# The sizes and materials between solved points must follow the polynomial to this share.
_SMOOTH_INPUTS = 1e-6


@dataclass(frozen=True)
class Sample:
    """The `figures` at one point, and the error `allowed` in each by interpolation.

    Nothing is interpolated between points whose `kind` differs, or that have different figures.
    """

    kind: Hashable
    figures: Figures
    allowed: Figures


def constants_of(section: CrossSection) -> list[float]:
    """ε′, μ′ and the loss tangents of its uniform materials."""
    materials = section.cladding, *(block.material for block in section.rectangles)
    return [x for each in materials if isinstance(each, Material) for x in astuple(each)]


def inputs_of(sections: Sequence[CrossSection], *more: Sequence[float]) -> Floats | None:
    """A row for each point of the numbers that vary, the first of them steadily.

    None if the points are not a path of that kind.
    """
    kinds, rows = set(), []
    for section in sections:
        numbers = [section.ground or 0.0, section.ground_conductivity]
        numbers += [side for block in section.rectangles for side in (*block.x, *block.y)]
        graded = [callable(block.material) and id(block.material) for block in section.rectangles]
        kinds.add((section.ground is None, *graded))
        rows.append(numbers + constants_of(section))
    if len(kinds) > 1:
        return None
    table = np.column_stack((*more, rows))
    table = table[:, np.any(table != table[0], axis=0)]
    if not (table.size and np.isfinite(table).all()):
        return None
    steps = np.diff(table[:, 0])
    return table if np.all(steps > 0) or np.all(steps < 0) else None


def first_points(size: int, inputs: Floats | None) -> list[int]:
    """Closer together toward the ends, where a polynomial has neighbours on one side only."""
    if inputs is None or size <= _FIRST_POINTS:
        return list(range(size))
    even = np.linspace(-1, 1, _FIRST_POINTS)
    return sorted({round(at * (size - 1)) for at in (even + np.sin(np.pi / 2 * even) + 2) / 4})


class Series:
    """The `figures` at each of `size` points, with the `errors` of those that are interpolated.

    Without `inputs`, as `inputs_of` gives them, every point is solved. `first` names the points
    to begin with, the two ends among them.
    """

    def __init__(
        self,
        size: int,
        inputs: Floats | None,
        solve: Callable[[int], Sample],
        progress: Progress | None = None,
        first: Iterable[int] | None = None,
    ) -> None:
        self._inputs = np.arange(size)[:, None] if inputs is None else inputs
        self.solved: dict[int, Sample] = {}
        self.figures: list[Figures] = [{} for _ in range(size)]
        self.errors: list[Figures] = [{} for _ in range(size)]
        waiting = deque(sorted(first or first_points(size, inputs)))
        gaps, done = deque(pairwise(waiting)), 0
        while waiting or gaps:
            if waiting:
                at = waiting.popleft()
                self.solved[at] = solve(at)
                self.figures[at], done = self.solved[at].figures, done + 1
            elif self._fill(*(gap := gaps.popleft())):
                done += gap[1] - gap[0] - 1
            else:
                waiting.append(middle := sum(gap) // 2)
                gaps += [(gap[0], middle), (middle, gap[1])]
            if progress:
                progress(done, size)

    def ends(self, at: int) -> tuple[int, int]:
        """The solved points on either side of a point; itself twice if it was solved."""
        return max(i for i in self.solved if i <= at), min(i for i in self.solved if i >= at)

    def spread(self, shifts: Mapping[int, Figures]) -> list[Figures]:
        """Small `shifts` of figures, known at the solved points, at every point, to a few percent.

        Beside a point that lacks a shift, there is none.
        """
        moved: list[Figures] = [{} for _ in self.figures]
        order = sorted(shifts)
        for at in order:
            moved[at] = dict(shifts[at])
        for low, high in pairwise(order):
            shared = [key for key in shifts[low] if key in shifts[high]] if high > low + 1 else []
            for nodes, keys in self._stencils(low, high, shared, shifts, _FEWEST_NODES).items():
                known = np.array([[shifts[node][key] for key in keys] for node in nodes])
                for at, row in enumerate(self._terms(low, high, nodes, known).sum(axis=0), low + 1):
                    moved[at].update(zip(keys, row.tolist(), strict=True))
        return moved

    def _fill(self, low: int, high: int) -> bool:
        """Interpolate between two solved points, if that is accurate enough."""
        left, right = self.solved[low], self.solved[high]
        if high == low + 1:
            return True
        if left.kind != right.kind or left.figures.keys() != right.figures.keys():
            return False
        known = {at: sample.figures for at, sample in self.solved.items()}
        for nodes, keys in self._stencils(
            low, high, list(left.figures), known, _MOST_NODES
        ).items():
            if len(nodes) < _FEWEST_NODES:
                return False
            inputs = self._terms(low, high, nodes, self._inputs[list(nodes)]).sum(axis=0)
            stray = abs(inputs - self._inputs[low + 1 : high]) / abs(self._inputs).max(axis=0)
            terms = self._terms(
                low, high, nodes, np.array([[known[node][key] for key in keys] for node in nodes])
            )
            errors = self._errors(nodes, terms)
            allowed = [min(left.allowed[key], right.allowed[key]) for key in keys]
            if np.any(errors > allowed) or stray.max() > _SMOOTH_INPUTS:
                return False
            for at, row in enumerate(terms.sum(axis=0).tolist(), low + 1):
                self.figures[at].update(zip(keys, row, strict=True))
                self.errors[at].update(zip(keys, errors.tolist(), strict=True))
        return True

    def _errors(self, nodes: tuple[int, ...], terms: Floats) -> Floats:
        """By figure, from the last two terms.

        A far node says little of a sharp turn nearby, so its term counts by its distance in gaps.
        """
        low, high, *_, before, last = self._inputs[list(nodes), 0]
        far = abs(np.array([before, last]) - (low + high) / 2) / abs(high - low)
        sizes = abs(terms[-2:]).max(axis=1) * far[:, None]
        return _CAUTION * np.maximum(_BEST_GAIN * sizes[0], sizes[1])

    def _stencils(
        self, low: int, high: int, keys: list[Any], known: Mapping[int, Figures], most: int
    ) -> dict[tuple[int, ...], list[Any]]:
        """The `keys` by their nodes: the nearest points, as far as each figure runs unbroken."""
        place = self._inputs[:, 0]
        middle, crowded = (place[low] + place[high]) / 2, _CROWDED * abs(place[high] - place[low])
        below = sorted((at for at in known if at < low), reverse=True)
        above = sorted(at for at in known if at > high)
        stencils: dict[tuple[int, ...], list[Any]] = {}
        for key in keys:
            nodes = []
            for last, onward in ((low, below), (high, above)):
                for at in onward:
                    if key not in known[at]:
                        break
                    if abs(place[at] - place[last]) >= crowded:
                        nodes.append(last := at)
            nodes.sort(key=lambda at: abs(place[at] - middle))
            stencils.setdefault((low, high, *nodes)[:most], []).append(key)
        return stencils

    def _terms(self, low: int, high: int, nodes: tuple[int, ...], known: Floats) -> Floats:
        """Newton's form of the polynomial: by term, by point in the gap, and by figure."""
        place = self._inputs[:, 0]
        place = (place - place[low]) / (place[high] - place[low])
        at, product, terms = place[list(nodes)], np.ones(high - low - 1), []
        for order in range(len(nodes)):
            terms.append(np.outer(product, known[0]))
            product = product * (place[low + 1 : high] - at[order])
            known = np.diff(known, axis=0) / (at[order + 1 :] - at[: -order - 1])[:, None]
        return np.array(terms)
