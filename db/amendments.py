"""A run's amendments, and what they come to. Nothing that was entered is ever changed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import cycle
from typing import Any

from ..analysis.fixture import Fixture
from ..analysis.records import Load, Record
from ..models.errors import require_positive, unknown_name
from .entries import Amendment, Labels, Sample
from .errors import LogError
from .series import Series

LABELS = tuple(entry.name for entry in fields(Labels))


@dataclass
class Corrections:
    """The amendments in force that bear on an analysis, by sample."""

    lengths: dict[str, float] = field(default_factory=dict)
    excluded: set[str] = field(default_factory=set)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Corrections":
        return cls(stored["lengths_m"], set(stored["excluded"]))

    def to_json(self) -> dict[str, Any]:
        return {"lengths_m": self.lengths, "excluded": sorted(self.excluded)}

    def record(self, record: Any, sample: str) -> Record:
        """The `record` of this `sample`, with its length as amended."""
        if (length := self.lengths.get(sample)) is None:
            return record
        if isinstance(load := getattr(record, "load", None), Load):
            return replace(record, load=replace(load, length=length))
        return replace(record, length=length)

    def fixture(self, fixture: Fixture, series: Iterable[Series]) -> Fixture:
        """A fixture lists its sweeps' lengths by position, so it must follow the amendments."""
        lengths = tuple(
            self.lengths.get(each.sample, length)
            for each, length in _with_lengths(series, fixture)
            if _is_placed(each) and length and each.sample not in self.excluded
        )
        return replace(fixture, lengths=lengths or None)

    def samples(
        self, series: Iterable[Series], fixture: Fixture, readings: dict[str, int]
    ) -> list[Sample]:
        """The pieces in these `series`, given the `fixture` as it was entered."""
        lengths: dict[str, set[float | None]] = {}
        for each, length in _with_lengths(series, fixture):
            lengths.setdefault(each.sample, set()).add(length)
        entered = {name: each.pop() if len(each) == 1 else None for name, each in lengths.items()}
        return [
            Sample(
                name=name,
                length=self.lengths.get(name, length),
                entered_length=length,
                readings=readings.get(name, 0),
                excluded=name in self.excluded,
            )
            for name, length in entered.items()
        ]


class History:
    """The stored `rows` of one run's amendments, oldest first, played in order."""

    def __init__(self, rows: Sequence[Any] = ()) -> None:
        self._rows = rows
        self._undone: set[int] = set()
        # From the newest back, since an undo can itself be undone.
        for row in reversed(rows):
            if row.what == "undo" and row.id not in self._undone:
                self._undone.add(row.change["value"])
        self.corrections = Corrections()
        self.labels: dict[str, Any] = {}
        self.adopted: int | None = None
        for row in rows:
            if row.id not in self._undone:
                self._play(row.what, row.change.get("sample"), row.change.get("value"))

    def _play(self, what: str, sample: str, value: Any) -> None:
        if what == "length":
            self.corrections.lengths[sample] = value
        elif what == "exclude":
            self.corrections.excluded.add(sample)
        elif what == "include":
            self.corrections.excluded.discard(sample)
        elif what == "adopt":
            self.adopted = value
        elif what != "undo":
            self.labels[what] = value

    @property
    def entries(self) -> list[Amendment]:
        return [
            Amendment(
                id=row.id,
                time=row.time,
                what=row.what,
                **{key: row.change.get(key) for key in ("sample", "value", "was")},
                why=row.why,
                undone=row.id in self._undone,
            )
            for row in self._rows
        ]

    def labelled(self, record: Record, labels: Labels) -> Record:
        """`record` with the run's `labels`, where they were amended or it has none of its own."""
        changes = {
            name: getattr(labels, name)
            for name in ("material", "temperature_c")
            if name in self.labels or getattr(record, name) is None
        }
        same = all(getattr(record, name) == value for name, value in changes.items())
        return record if same else replace(record, **changes)


def basis_of(analysis: Any) -> dict[int, Corrections]:
    """The runs that a stored analysis fitted, each with the corrections then in force."""
    stored = {int(run): Corrections.from_json(each) for run, each in (analysis.basis or {}).items()}
    return stored or {analysis.run_id: Corrections()}


def new_length(samples: list[Sample], name: str, length: float) -> tuple[str, dict[str, Any]]:
    """The amendment that gives a sample this length."""
    sample = _named(samples, name)
    require_positive(f"length of {sample.name!r}", length)
    if sample.length is None:
        raise LogError(f"{sample.name!r} was logged with no length, or several: none to amend.")
    return "length", {"sample": sample.name, "value": float(length), "was": sample.length}


def new_standing(
    samples: list[Sample], what: str, names: Sequence[str]
) -> list[tuple[str, dict[str, Any]]]:
    """The amendments that "exclude" or "include" these samples."""
    chosen = [_named(samples, name) for name in ([names] if isinstance(names, str) else names)]
    for sample in chosen:
        if sample.excluded == (what == "exclude"):
            raise LogError(f"{sample.name!r} is already {what}d.")
    return [(what, {"sample": sample.name}) for sample in dict.fromkeys(chosen)]


def _named(samples: list[Sample], name: str) -> Sample:
    if found := [sample for sample in samples if sample.name == name]:
        return found[0]
    raise unknown_name("sample", name, [sample.name for sample in samples])


def _is_placed(series: Series) -> bool:
    return series.kind == "network" and not series.details.get("empty")


def _with_lengths(series: Iterable[Series], fixture: Fixture) -> list[tuple[Series, float | None]]:
    """Each series with its length as entered, which for a sweep the fixture may give."""
    given = cycle(fixture.lengths or ())
    return [(s, next(given, s.length) if _is_placed(s) else s.length) for s in series]
