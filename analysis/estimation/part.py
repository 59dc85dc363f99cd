"""One term's rows within a model: how the unknowns move them, and the covariance of each block."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Complexes, Floats
from .terms import MATERIAL, Input, Knobs, Term, distinct

# Slopes are taken over this much of the material's knobs, and this share of any other's error.
# The bend that a longer step takes in would seem to tell an error from the material that it mimics.
_MATERIAL_STEP, _KNOB_STEP = 1e-7, 1e-5


@dataclass(frozen=True, eq=False)
class Folded:
    """An `input` with one error for each of the rows' `labels`, none of which leaves its block.

    `sharing` is the factor on its variance for the number of rows that it ripples across.
    """

    input: Input
    labels: Floats
    group: int
    sharing: float


class Part:
    """The rows `at` of the `term` that has this `number`."""

    def __init__(self, term: Term, number: int, at: Floats, averaged: bool) -> None:
        rows = term.rows
        self.term, self.number, self.at = term, number, at
        self.frequency, self.reach = rows.frequency[at], rows.reach[at]
        self.read = np.broadcast_to(rows.read, rows.reach.shape)[at]
        self.used = self.read & ~np.broadcast_to(rows.repeated, rows.reach.shape)[at]
        self.per_reach = self.used / np.where(self.reach > 0, self.reach, np.inf)
        self.folded: list[Folded] = []
        self._share = len(at) / len(rows) if averaged else 1.0
        self._turns: dict[str, dict[int, Floats]] = defaultdict(dict)
        self._shifts: dict[int, Floats] = {}
        self._largest: dict[str, float] = {}
        _, self.block, sizes = np.unique(rows.block[at], return_inverse=True, return_counts=True)
        # Smaller blocks are filled up with copies of the first row, which are not used.
        self._filled = np.arange(sizes.max()) < sizes[:, None]
        self._members = np.zeros(self._filled.shape, int)
        self._members[self._filled] = np.argsort(self.block, kind="stable")
        self._in_order = np.array_equal(self._members.ravel(), np.arange(len(at)))
        self.used_in_blocks = (self.used[self._members] & self._filled[..., None]).reshape(
            len(sizes), -1
        )

    def labels(self, each: Input) -> tuple[Floats, list[Hashable]]:
        """For each row the number of its key, and the keys."""
        if isinstance(each.key, np.ndarray):
            keys, labels = np.unique(each.key[self.at], return_inverse=True)
            return labels, keys.tolist()
        if not isinstance(each.key, list):
            return np.zeros(len(self.at), int), [each.key]
        if len(keys := distinct(each.key)) == 1:
            return np.zeros(len(self.at), int), list(keys)
        numbers: dict[Hashable, int] = {}
        labels = [numbers.setdefault(each.key[i], len(numbers)) for i in self.at.tolist()]
        return np.array(labels), list(numbers)

    def confines(self, labels: Floats) -> bool:
        """Whether each label stays within one block."""
        home = np.zeros(labels.max() + 1, int)
        home[labels] = self.block
        return bool(np.all(home[labels] == self.block))

    @staticmethod
    def width(each: Input) -> int:
        """The number of errors that an input has for each key."""
        return 1 if isinstance(each.acts_on, str) else np.atleast_3d(each.acts_on).shape[2]

    def u(self, each: Input) -> Floats:
        """An input's standard uncertainty at each row."""
        return np.broadcast_to(each.u, len(self.term.rows))[self.at]

    def fold_in(self, each: Input, labels: Floats, group: int) -> None:
        """Take an input into the blocks' covariance."""
        rows = len(self.at)
        sharing = max(rows / each.independent, 1.0) if each.independent else self._share
        self.folded.append(Folded(each, labels, group, sharing))
        self._note_size(each)

    def attach(self, each: Input, rows: Floats, columns: list[int]) -> None:
        """Let the unknowns of these `columns` be an input's errors at the `rows` that are true."""
        if isinstance(each.acts_on, str):
            table, effects = self._turns[each.acts_on], [self.u(each) * rows]
        else:
            table, effects = self._shifts, np.moveaxis(self.effect(each, {}), -1, 0) * rows[:, None]
        for column, effect in zip(columns, effects, strict=True):
            table[column] = table.get(column, 0.0) + effect
        self._note_size(each)

    def settle(self, law_knobs: Iterable[str], sound: Floats) -> None:
        """Once all inputs are entered, with each group's variance on a `sound` bench."""
        self.turns = {
            knob: (np.array(list(table)), np.array(list(table.values())))
            for knob, table in self._turns.items()
        }
        self.shifted = np.array(list(self._shifts), int)
        self.shifts = np.array(list(self._shifts.values())).reshape(-1, *self.reach.shape)
        # A knob that acts through ε is stepped as finely, or the error of its slope would seem
        # to tell the two apart.
        fine = dict.fromkeys(self.term.held_for, _MATERIAL_STEP)
        self.steps = {
            knob: _MATERIAL_STEP
            if knob in MATERIAL
            else fine.get(knob, _KNOB_STEP) * self._largest[knob]
            for knob in (*law_knobs, *self._largest)
            if knob not in self.term.linear
        }
        steady = [each for each in self.folded if not isinstance(each.input.acts_on, str)]
        self.varying = [each for each in self.folded if each not in steady]
        self._steady = self._covariances(steady, {})
        # A reading whose errors were enlarged for those who share them counts for less than one.
        own = np.array([sound[x.group] * np.sum(self.effect(x.input, {}) ** 2, 2) for x in steady])
        shared = np.tensordot([max(each.sharing, 1) for each in steady], own, 1)
        counts = np.divide(own.sum(axis=0), shared, out=np.ones_like(shared), where=shared > 0)
        used = self.used_in_blocks
        self.counts = np.sum(self.in_blocks(counts) * used, 1) / np.maximum(used.sum(axis=1), 1)
        # Exactly 1 marks readings that stand alone, and must not be lost to rounding.
        self.counts[(self.counts == 0) | np.isclose(self.counts, 1)] = 1
        self.independent_readings = float(self.counts @ used.sum(axis=1))

    def split(self, frozen: Mapping[str, Floats]) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """A term's `sensitivities` as the slopes of its linear knobs, and what is held."""
        linear = {knob: x for knob, x in frozen.items() if knob in self.term.linear}
        return linear, {knob: x for knob, x in frozen.items() if knob not in linear}

    def turned_by(self, unknowns: Floats) -> dict[str, Floats]:
        """The knobs' settings that these errors make."""
        return {knob: unknowns[:, columns] @ by for knob, (columns, by) in self.turns.items()}

    def differences(
        self, knobs: Knobs, steps: Mapping[str, float], rows: Floats | slice = slice(None)
    ) -> tuple[Floats, dict[str, Floats]]:
        """The misfit at these `knobs`, and its slope by each of those in `steps`."""
        names, shape = list(steps), knobs["eps"].shape
        turned = {
            name: np.repeat(np.broadcast_to(knobs.get(name, 0.0), shape)[None], 1 + len(names), 0)
            for name in dict.fromkeys((*knobs, *names))
            if name not in self.term.linear
        }
        for i, name in enumerate(names, 1):
            turned[name][i] += steps[name]
        with np.errstate(all="ignore"):
            here, *there = self.term.misfit(*material(turned), turned, self.at[rows])
            return here, {n: (x - here) / steps[n] for n, x in zip(names, there, strict=True)}

    def jacobian(self, slopes: Mapping[str, Floats], width: int) -> Floats:
        """`[fit, column, row, reading]` of the misfit, in so many columns; the law's are zero."""
        total = np.zeros((len(slopes["eps"]), width, *self.reach.shape))
        total[:, self.shifted] = self.shifts
        for knob, (columns, by) in self.turns.items():
            total[:, columns] += slopes[knob][:, None] * by[..., None]
        return total

    def effect(self, each: Input, slopes: Mapping[str, Floats]) -> Floats:
        """`[..., row, reading, error]` of one standard uncertainty of an input."""
        if isinstance(each.acts_on, str):
            return slopes[each.acts_on][..., None] * self.u(each)[:, None, None]
        return np.atleast_3d(each.acts_on)[self.at] * self.u(each)[:, None, None]

    def covariances(self, slopes: Mapping[str, Floats]) -> dict[int, Floats]:
        """`[..., block, reading, reading]` of the folded inputs of each group."""
        found = self._covariances(self.varying, slopes)
        return found | {group: x + found.get(group, 0.0) for group, x in self._steady.items()}

    def in_blocks(self, values: Floats) -> Floats:
        """`[..., row, reading]` as `[..., block, reading of the block]`."""
        ordered = values if self._in_order else values[..., self._members.ravel(), :]
        return ordered.reshape(*values.shape[:-2], len(self._members), -1)

    def in_rows(self, values: Floats) -> Floats:
        """The inverse of `in_blocks`."""
        found = np.empty(self.reach.shape)
        found[self._members[self._filled]] = values.reshape(*self._filled.shape, -1)[self._filled]
        return found

    def _covariances(self, folded: list[Folded], slopes: Mapping[str, Floats]) -> dict[int, Floats]:
        found: dict[int, Floats] = {}
        for each in folded:
            effect = self.in_blocks(np.moveaxis(self.effect(each.input, slopes), -1, 0))
            effect = np.moveaxis(effect * self.used_in_blocks, 0, -1)
            labels = np.repeat(each.labels[self._members], self.reach.shape[1], axis=1)
            together = labels[:, :, None] == labels[:, None, :]
            covariance = effect @ effect.mT * together * each.sharing
            found[each.group] = found.get(each.group, 0.0) + covariance
        return found

    def _note_size(self, each: Input) -> None:
        if isinstance(each.acts_on, str):
            largest = float(np.max(np.abs(each.u)))
            self._largest[each.acts_on] = max(self._largest.get(each.acts_on, 0.0), largest)


def material(knobs: Knobs) -> tuple[Complexes, Complexes]:
    """ε and μ at these settings."""
    eps = np.exp(knobs["eps"] - 1j * knobs.get("loss", 0.0))
    if "mu" not in knobs and "mu_loss" not in knobs:
        return eps, np.ones_like(eps)
    return eps, np.exp(knobs.get("mu", 0.0) - 1j * knobs.get("mu_loss", 0.0))
