"""The choice of lengths: one branch first, then the VSWR limits, then the least uncertainty."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import islice, pairwise

import numpy as np

from ...models.arrays import Floats
from .cases import Cases, aligned_cases, spread_cases
from .experiment import Experiment
from .gaps import GapEffects
from .information import information, uncertainties
from .rivals import Rivals, rivals_of

# Costs are logarithms of u(ε′)·u(tan δ). These are added for a sample outside the VSWR limits, and
# for one within a quarter wave of another, with which it would share its systematic errors.
_OUTSIDE, _ALIKE = 3.0, 1.0
_CASES, _STRETCHES, _MOST_TRIED, _BATCH_ROOTS = 7, 16, 160, 2000

Choice = list[int]


@dataclass(frozen=True, eq=False)
class Selection:
    """The `lengths` (m), and the wrong branches that they may leave.

    `outside` counts those that may leave the VSWR limits, unless every length may.
    `cost` is the search's, and `price` the part of it that was paid to leave a single branch.
    """

    lengths: Floats
    rivals: Rivals | None
    outside: int
    cost: float
    price: float


class Search:
    """Sets of the rising `lengths` (m). A choice lists their indices, with the longest first."""

    def __init__(self, experiment: Experiment, gaps: GapEffects, lengths: Floats) -> None:
        self.experiment = experiment
        self.lengths, few = lengths, aligned_cases(experiment, _CASES)
        # Most lengths fail in the first, quick stages.
        spread = [spread_cases(experiment, *ends) for ends in pairwise((0, 10, 40, 120))]
        self.stages = (aligned_cases(experiment, 1), few, *spread)
        cuts = lengths + few.miss[:, :1]
        self.information = information(experiment, gaps, few.eps[:, None], cuts)
        many = aligned_cases(experiment, 33)
        overshoot = experiment.overshoot(many.eps[:, None], lengths + many.miss[:, :1])
        overshoot = abs(overshoot).max(axis=0)
        self.penalty = _OUTSIDE * (overshoot > 0) + overshoot / 2
        self._rivals: dict[tuple[Cases, int], Rivals] = {}

    def best(self, count: int) -> Selection:
        """The best `count` lengths."""
        leaders = self._leaders(_STRETCHES * (3 if count == 1 else 1))
        hopes = sorted((self._filled([first], count) for first in leaders), key=self._cost)
        found: list[Choice] = []
        for hope in hopes:
            least = min(map(self._cost, found), default=np.inf)
            if self._cost(hope) < least and (choice := self._single_branch(hope, least)):
                found.append(choice)
        choice = min(found, key=self._cost) if found else self._least_ambiguous(hopes)
        left = (self._left(cases, choice) for cases in self.stages)
        outside = self.penalty >= _OUTSIDE
        avoidable = 0 if outside.all() else int(outside[choice].sum())
        rivals, cost = next(filter(None, left), None), self._cost(choice)
        return Selection(self.lengths[choice], rivals, avoidable, cost, cost - self._cost(hopes[0]))

    def _leaders(self, count: int) -> list[int]:
        """The best single sample in each of `count` stretches of length."""
        costs = self._costs([], np.arange(len(self.lengths)))
        edges = np.geomspace(self.lengths[0], self.lengths[-1], count + 1)[1:-1]
        stretches = np.split(np.arange(len(costs)), np.searchsorted(self.lengths, edges))
        return [int(each[costs[each].argmin()]) for each in stretches if each.size]

    def _costs(self, choice: Choice, further: Floats) -> Floats:
        """Of the `choice` with each `further` sample in turn: the mean of worst and expected."""
        total = self.information[:, choice].sum(axis=1, keepdims=True)
        u_eps, u_tan_delta = uncertainties(self.experiment, total + self.information[:, further])
        lengths = np.column_stack(
            (np.tile(self.lengths[choice], (len(further), 1)), self.lengths[further])
        )
        apart = np.diff(np.sort(lengths)) / (self.experiment.filled_wavelength / 4)
        penalty = self.penalty[choice].sum() + self.penalty[further]
        penalty += _ALIKE * (np.maximum(1 - apart, 0) + (apart == 0)).sum(axis=1)
        worst, expected = (
            u_eps.max(axis=0) * u_tan_delta.max(axis=0),
            (u_eps * u_tan_delta)[_CASES // 2],
        )
        return np.log(worst * expected) / 2 + penalty

    def _cost(self, choice: Choice) -> float:
        return float(self._costs(choice[:-1], np.array(choice[-1:]))[0])

    def _further(self, choice: Choice, below: float = np.inf) -> Floats:
        """The samples no longer than the first that may join the `choice`, best first."""
        costs = self._costs(choice, np.arange(choice[0] + 1))
        return np.argsort(costs)[: np.sum(costs < below)]

    def _filled(self, choice: Choice, count: int) -> Choice:
        """With the samples that lower the uncertainty most, whatever branches they leave."""
        while len(choice) < count:
            choice = [*choice, int(self._further(choice)[0])]
        return choice

    def _single_branch(self, hope: Choice, below: float) -> Choice | None:
        """The `hope`, with as few of its last samples changed as leaves no wrong branch."""
        if len(hope) == 1:
            return None if any(self._left(cases, hope) for cases in self.stages) else hope
        for kept in range(len(hope) - 1, 0, -1):
            choice = hope[:kept]
            while len(choice) < len(hope) - 1:
                choice.append(self._most_telling(choice))
            if (last := self._decider(choice, below)) is not None:
                return [*choice, last]
            if below < np.inf:
                break
        return None

    def _decider(self, choice: Choice, below: float) -> int | None:
        """The best further sample that leaves no wrong branch, at a cost `below` this."""
        further = iter(_some_of(self._further(choice, below), _MOST_TRIED).tolist())
        for cases in self.stages:
            further = self._deciding(choice, further, cases)
        return next(further, None)

    def _deciding(self, choice: Choice, further: Iterator[int], cases: Cases) -> Iterator[int]:
        """Those of the `further` samples that leave no wrong branch in these `cases`, on demand."""
        left = None
        for first in further:
            left = self._left(cases, choice) if left is None else left
            batch = np.array([first, *islice(further, min(_BATCH_ROOTS // (len(left) + 1), 20))])
            yield from batch[left.left_by(self.lengths[batch]) == 0].tolist()

    def _most_telling(self, choice: Choice) -> int:
        """The further sample that leaves the fewest wrong branches, out of some of every merit."""
        further = self._further(choice)
        further = _some_of(further, 32)
        left = self._left(self.stages[1], choice).left_by(self.lengths[further])
        return int(further[left.argmin()])

    def _least_ambiguous(self, hopes: list[Choice]) -> Choice:
        """The best whose branch the expected ε′ would decide, or else the best."""
        clear = (hope for hope in hopes if not self._left(self.stages[1], hope).near)
        return next(clear, hopes[0])

    def _left(self, cases: Cases, choice: Choice) -> Rivals:
        first, *others = choice
        if (cases, first) not in self._rivals:
            self._rivals[cases, first] = rivals_of(self.experiment, cases, self.lengths[first])
        return reduce(Rivals.adding, self.lengths[others], self._rivals[cases, first])


def _some_of(ranked: Floats, most: int) -> Floats:
    """At `most` this many, in order, and more of those at the front."""
    return ranked[
        np.unique((np.linspace(0, 1, most, endpoint=False) ** 2 * len(ranked)).astype(int))
    ]
