"""What a method makes of one run's records. `conclusion.conclude` does the rest."""

from abc import ABC
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple, Self

from ...models.arrays import Complexes, Floats
from ..estimation.branches import Mode
from ..estimation.laws import Law
from ..estimation.solution import Branch
from ..estimation.terms import Term
from ..findings import Finding
from ..options import Options
from ..quantities import format_frequency
from ..result import Candidate, Method, Result


class Piece(NamedTuple):
    """A physical sample. Runs in one `holder` that state one `length` measured the same piece,
    unless a run has several of that length: `twin` counts those."""

    holder: Hashable
    length: float
    twin: int = 0


def named_pieces(holder: Hashable, names: Iterable[str], lengths: Iterable[float]) -> list[Piece]:
    """For each row, where a name and a length together tell the piece."""
    rows = list(zip(names, lengths, strict=True))
    seen: Counter[float] = Counter()
    pieces = {}
    for name, length in dict.fromkeys(rows):
        pieces[name, length] = Piece(holder, round(length, 12), seen[length])
        seen[length] += 1
    return [pieces[row] for row in rows]


@dataclass(frozen=True, eq=False)
class Shown:
    """A term's readings for people: `quantities` with their units, and `values[row, reading]`.

    scale: the change of a value for each unit of the misfit.
    against: a quantity and its value at each row, to plot against in place of the frequency.
    details: for each row, what sets it apart from others of its sample, or "".
    reflection: Γ of each row of such values, as seen at this `plane`.
    """

    quantities: Sequence[str]
    values: Floats
    scale: Floats | float = 1.0
    _: KW_ONLY
    against: tuple[str, Floats] | None = None
    details: list[str] | None = None
    reflection: Callable[[Floats], Complexes] | None = None
    plane: str = ""


class Readings(Term, ABC):
    """A term whose rows have what their `Point`s show.

    samples: each row's name. A row whose piece is None has no sample in it, and gives no point.
    length, backing (m): of each row.
    assumed: the budget's text for a source, where its inputs' `show` would not do.
    plausible_gap (m): one that could go unnoticed. Its effect is stated from the knob "gap".
    """

    samples: Sequence[str]
    length: Floats | None = None
    backing: Floats | None = None
    assumed: Mapping[str, str] = {}
    plausible_gap: float = 0.0

    def shown(self) -> Shown:
        """For plots of the fit. Unless a term names its readings, only their misfit shows."""
        count = self.rows.reach.shape[1]
        return Shown([f"Reading {i + 1}" for i in range(count)], 0 * self.rows.reach)

    def all_roots(self, eps_max: float) -> list[tuple[float, ...]] | None:
        """For each row, every ε′ that it alone allows."""
        return None

    def name_of_row(self, row: int) -> str:
        return f"{self.samples[row]!r} at {format_frequency(self.rows.frequency[row])}"

    def describe_stray(self, row: int, reading: int | None, residuals: Floats) -> str:
        """That one `reading` of a `row`, or all, is wrong. `residuals` are model less reading."""
        return f"the readings of {self.name_of_row(row)} disagree with the others"


@dataclass(frozen=True, eq=False)
class Slip:
    """A mistake that the user may have made, with this prior `chance`.

    `measurement` reads the records as if it had been; the material may then have another `law` or
    `span` of ε′. If the readings bear it out, its `finding`, given the ε′ that fits, joins the
    result. If it is `refused`, that is the error in place of a result.
    """

    measurement: "Measurement"
    chance: float
    finding: Callable[[float], Finding]
    _: KW_ONLY
    refused: bool = False
    law: Law | None = None
    span: tuple[float, float] | None = None


class Measurement:
    """One run as `terms` for the estimator.

    sees_loss: false if no reading shows the loss, which is then taken as zero and left unknown.
    findings: those that need no fit.
    checks: what to look at if nothing fits.
    budget_names: for the sources that this method's budget calls otherwise.
    """

    method: Method
    options: Options
    terms: Sequence[Readings]
    sees_loss: bool = True
    findings: Sequence[Finding] = ()
    checks: str = "Check the lengths and the fixture, and that the samples are of one material."
    budget_names: Mapping[str, str] = {}

    def slips(self, modes: list[Mode]) -> Iterable[Slip]:
        """Weighed only if no sound bench fits. The `modes` are what the readings gave as stated."""
        return ()

    def quick(self) -> Self:
        """The same with a cheaper model, for a search that only gives a hint."""
        return self

    def how_to_decide(self, candidates: Sequence[Candidate]) -> str:
        """What to measure to break a tie."""
        return "a sample of another length"

    def complete(self, result: Result, branch: Branch[Any] | None) -> Result:
        """The `result` with this method's own fields, and findings by `with_findings`.

        `branch` is None if there is no answer. With several runs, its model has all their terms.
        """
        return result
