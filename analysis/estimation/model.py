"""Terms joined into one problem, whose unknowns are the shared errors and the law's parameters.

An error that stays within one block of rows is no unknown: it is folded into that block's
covariance. So the unknowns stay few, however many readings there are.
"""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats
from .hypotheses import Flaw, Hypothesis
from .laws import DISPERSION, Constant, Law, departures
from .part import Part
from .terms import MATERIAL, Input, Term, distinct, spread_out

# A knob with no more keys than this is fitted in full, even where its errors could be folded in.
_FEW_KEYS = 12
# The search sees about this many rows of each piece at least.
_ROWS_OF_A_PIECE = 12
# The band's mean is taken over no more frequencies than this.
_BAND_POINTS = 64
# No material is so free of loss that it cannot differ by this in its loss angle.
_LEAST_LOSS = 0.003
# A dormant error's spread: too small to count, and large enough to divide by.
_ASLEEP = 1e-6
LAW_STEP = 1e-6


class Column(NamedTuple):
    """An unknown error."""

    source: str
    part: str
    key: Hashable
    number: int


@dataclass(frozen=True, eq=False)
class Group:
    """Errors that every hypothesis scales alike: all of an `input`'s, or its one of this `key`."""

    input: Input
    key: Hashable = None

    def is_under(self, flaw: Flaw) -> bool:
        named = flaw.source == self.input.source and flaw.key in (None, self.key)
        return named and bool(self.input.doubts)


class Model:
    """The `terms` under a `law`. A fit's `unknowns` are the `columns`, then the law's parameters.

    An error is counted in its own standard uncertainties.

    thinned: use only the terms' `searched_rows`; `rows` names others, for each term.
    averaged: let each row stand for those that were left out, with less noise.
    rough: keep only the noise, and the inputs that are `searched`.
    """

    def __init__(
        self,
        terms: Sequence[Term],
        law: Law,
        *,
        thinned: bool = False,
        rows: Sequence[Floats] | None = None,
        averaged: bool = False,
        rough: bool = False,
    ) -> None:
        self.terms, self.law = terms, law
        self.columns: dict[Column, int] = {}
        self.groups: list[Group] = []
        self._group_numbers: dict[Hashable, int] = {}
        self._column_groups: list[int] = []
        self._added: dict[Flaw, Floats] = {}
        rows = rows or [
            searched_rows(x) if thinned or x.costly else np.arange(len(x.rows)) for x in terms
        ]
        extra = departures(law, [term.rows for term in terms])
        inputs = [[*term.inputs, *more] for term, more in zip(terms, extra, strict=True)]
        users = Counter(name for each in inputs for name in _names(each))
        self.parts: list[Part] = []
        for number, (term, at) in enumerate(zip(terms, rows, strict=True)):
            if len(at):
                part = Part(term, number, at, averaged)
                for each in inputs[number]:
                    self._enter(part, each, users, rough)
                self.parts.append(part)
        self.size = len(self.columns) + law.size
        self.column_groups = np.array(self._column_groups, int)
        self._sound = np.array([float(not group.input.dormant) for group in self.groups])
        for part in self.parts:
            part.settle(law.knobs, self._sound)
        frequency = np.sort(np.concatenate([term.rows.frequency for term in terms]))
        self.band = frequency[np.linspace(0, len(frequency) - 1, _BAND_POINTS).round().astype(int)]

    @property
    def is_whole(self) -> bool:
        """Whether it has every row that the joint fit is to use."""
        return all(part.term.costly or len(part.at) == len(part.term.rows) for part in self.parts)

    @property
    def freedom(self) -> float:
        """The readings' degrees of freedom."""
        return sum(part.independent_readings for part in self.parts) - self.law.size

    @property
    def slope_column(self) -> int | None:
        """That of ln ε against ln f, where a plain dielectric is to bend."""
        return self.columns.get(Column(DISPERSION, "eps", 0, 0)) if self.law == Constant() else None

    @cached_property
    def flaws(self) -> list[Flaw]:
        """Those that the inputs' doubts name."""
        found: dict[tuple[str, float, Hashable], Flaw] = {}
        keyed = {(x.input.source, x.key) for x in self.groups if x.key is not None}
        keys = Counter(source for source, _ in keyed)
        for group in self.groups:
            source, count = group.input.source, keys[group.input.source]
            for level, chance in group.input.doubts:
                found.setdefault((source, level, None), Flaw(source, level, chance))
                if group.key is not None and count > 1:
                    found[source, level, group.key] = Flaw(source, level, chance / count, group.key)
        return list(found.values())

    def variances(self, hypotheses: Sequence[Hypothesis], unknowns: Floats) -> Floats:
        """`[fit, group]`, over the stated ones."""
        variance = np.array([sum(map(self._variance_added, h), self._sound) for h in hypotheses])
        values = np.zeros((len(unknowns), len(MATERIAL)))
        values[:, : len(self.law.knobs)] = self.mean_values(self.parameters(unknowns))
        for number, group in enumerate(self.groups):
            if group.input.follows:
                loss = values[:, MATERIAL.index(group.input.follows)]
                variance[:, number] *= (abs(loss) + _LEAST_LOSS) ** 2
        return variance

    def spreads(self, variances: Floats) -> Floats:
        """`[fit, column]`: the prior standard deviation of each unknown error."""
        return np.maximum(np.sqrt(variances[:, self.column_groups]), _ASLEEP)

    def parameters(self, unknowns: Floats) -> Floats:
        """The law's."""
        return unknowns[..., len(self.columns) :]

    def mean_values(self, parameters: Floats) -> Floats:
        """The law's values, as their mean over the readings' frequencies."""
        return self.law.values(parameters, self.band).mean(axis=-1)

    def mean_slopes(self, parameters: Floats) -> Floats:
        """`[..., knob, parameter]` of `mean_values`."""
        stepped = self.mean_values(parameters[..., None, :] + LAW_STEP * np.eye(self.law.size))
        return (stepped - self.mean_values(parameters)[..., None, :]).mT / LAW_STEP

    def knobs(self, part: Part, unknowns: Floats) -> dict[str, Floats]:
        """Each knob's setting at the rows of a `part`, as `[fit, row]`."""
        knobs = part.turned_by(unknowns)
        values = self.law.values(self.parameters(unknowns), part.frequency)
        for i, name in enumerate(self.law.knobs):
            knobs[name] = knobs.get(name, 0.0) + values[:, i]
        return knobs

    def chosen(self, *sources: str) -> Floats:
        """True for the unknown errors of these `sources`."""
        return np.array([column.source in sources for column in self.columns], bool)

    def adopting(self, other: "Model", unknowns: Floats) -> Floats:
        """The `unknowns` of an`other` model of the same law, as far as this one has them."""
        start = np.zeros((len(unknowns), self.size))
        for column, number in self.columns.items():
            if column in other.columns:
                start[:, number] = unknowns[:, other.columns[column]]
        start[:, len(self.columns) :] = other.parameters(unknowns)
        return start

    def _variance_added(self, flaw: Flaw) -> Floats:
        if flaw not in self._added:
            under = [group.is_under(flaw) for group in self.groups]
            self._added[flaw] = flaw.level**2 * np.array(under)
        return self._added[flaw]

    def _enter(self, part: Part, each: Input, users: Counter[Hashable], rough: bool) -> None:
        knob = isinstance(each.acts_on, str)
        if not np.any(each.u) or (rough and knob and not each.searched):
            return
        labels, keys = part.labels(each)
        private = isinstance(each.key, np.ndarray)
        alone = private or all(users[each.source, each.part, key] == 1 for key in keys)
        fitted = knob and not private and len(keys) <= _FEW_KEYS
        if alone and not fitted and part.confines(labels):
            part.fold_in(each, labels, self._group(each, each.manner))
        elif not rough or each.searched:
            for label, key in enumerate(keys):
                group = self._group(each, key if each.singly else each.manner)
                name = (part.number, key) if private else key
                columns = [
                    self._column(Column(each.source, each.part, name, number), group)
                    for number in range(part.width(each))
                ]
                part.attach(each, labels == label, columns)

    def _group(self, each: Input, key: Hashable) -> int:
        name = (each.source, each.part, key, each.dormant, each.doubts)
        if name not in self._group_numbers:
            self._group_numbers[name] = len(self.groups)
            self.groups.append(Group(each, key))
        return self._group_numbers[name]

    def _column(self, column: Column, group: int) -> int:
        if column not in self.columns:
            self.columns[column] = len(self.columns)
            self._column_groups.append(group)
        return self.columns[column]


def _names(inputs: list[Input]) -> set[Hashable]:
    return {(each.source, each.part, key) for each in inputs for key in _public_keys(each)}


def _public_keys(each: Input) -> Iterator[Hashable]:
    if isinstance(each.key, list):
        yield from distinct(each.key)
    elif not isinstance(each.key, np.ndarray):
        yield each.key


def searched_rows(term: Term) -> Floats:
    """The rows of whole blocks that span the term."""
    rows = term.rows
    blocks = np.unique(rows.block)
    wanted = max(term.searched_rows, _ROWS_OF_A_PIECE * len(distinct(rows.piece)))
    kept = blocks[spread_out(len(blocks), -(-wanted * len(blocks) // len(rows)))]
    return np.flatnonzero(np.isin(rows.block, kept))
