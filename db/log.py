"""The lab log: one SQLite file of runs, their raw readings, amendments and analyses."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, fields, replace
from datetime import datetime
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar

from sqlalchemy import Connection, select, update

from ..analysis.fixture import Fixture
from ..analysis.options import Options
from ..analysis.records import NetworkSweep, Record
from ..analysis.result import Result
from ..analysis.serialization import from_json, to_json
from .amendments import LABELS, Corrections, History, basis_of, new_length, new_standing
from .database import Database
from .entries import (
    Amendment,
    Analysis,
    Labels,
    Note,
    RawSweep,
    Reading,
    Run,
    Sample,
    Snapshot,
    now,
)
from .errors import LogError
from .recorder import Recorder
from .run_lock import RunLock
from .schema import (
    FORMAT,
    AmendmentRow,
    AnalysisRow,
    InstrumentRow,
    NoteRow,
    RawSweepRow,
    ReadingRow,
    RunRow,
    SampleRow,
    SeriesRow,
)
from .series import (
    STANDING,
    count_readings,
    insert_record,
    insert_row,
    select_record,
    select_series,
    sweep_from_json,
    sweep_to_json,
    unpack,
)

Entry = TypeVar("Entry", Note, Snapshot)

_LARGEST_ID = 2**63 - 1


class Log:
    """The log at `path`, made if `create` allows. Use it in a `with` block, or call `close`.

    Reading never changes the file, and never holds up a run. The first write to a log of an older
    format backs it up and migrates it. With `read_only`, every write is refused.
    """

    def __init__(
        self, path: str | PathLike[str], *, create: bool = False, read_only: bool = False
    ) -> None:
        self.path = Path(path)
        self._database = Database(self.path, create=create and not read_only, read_only=read_only)
        # What `records` last applied, so that an amendment made during a fit leaves it stale.
        self._applied: dict[int, Corrections] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the file."""
        self._database.close()

    @property
    def notices(self) -> tuple[str, ...]:
        """What the file's owner should be told, such as where a migration left its backup."""
        return tuple(self._database.notices)

    @property
    def writable(self) -> bool:
        """Whether the log takes a write as it is: it is not read-only, nor of an older format."""
        return self._database.writable and self._database.format == FORMAT

    def backup(self, destination: str | PathLike[str]) -> None:
        """Copy the log to a new file, whole, even during a run."""
        self._database.copy(Path(destination))

    def runs(
        self,
        *,
        material: str | None = None,
        since: datetime | None = None,
        search: str | None = None,
    ) -> list[Run]:
        """Runs, oldest first. One whose process died is "interrupted".

        material: only those whose material contains this, in any letter case.
        since: only those begun at or after this time, which is local if it has no zone.
        search: only those with each of these words in a name, label, note or amendment.
        """
        found = self._runs()
        if material is not None:
            wanted = material.strip().casefold()
            found = [run for run in found if wanted in (run.labels.material or "").casefold()]
        if since is not None:
            start = since if since.tzinfo else since.astimezone()
            found = [run for run in found if datetime.fromisoformat(run.started) >= start]
        if search is not None:
            texts, words = self._texts(), search.casefold().split()
            found = [run for run in found if all(word in texts[run.id] for word in words)]
        return found

    def run(self, run: int) -> Run:
        """The run with this id."""
        if 0 < run <= _LARGEST_ID and (found := self._runs(run)):
            return found[0]
        raise self._no_run(run)

    def samples(self, run: int) -> list[Sample]:
        """The run's pieces and its reference, in the order first measured."""
        with self._reading(run) as (connection, row):
            counts = count_readings(connection, SampleRow.name, SampleRow.run_id == run)
            series, fixture = select_series(connection, run), from_json(Fixture, row.fixture)
            return self._history(run).corrections.samples(series.values(), fixture, counts)

    def records(self, run: int, *, analysis: int | None = None) -> list[Record]:
        """The run's measurements, as amended and less retracted readings, ready for `invert`.

        With the id of an `analysis`, lengths and exclusions are those that it saw.
        """
        with self._reading(run) as (connection, row):
            history = self._history(run)
            if analysis is None:
                corrections = self._applied[run] = history.corrections
            else:
                corrections = basis_of(self._analysis_row(run, analysis))[run]
            labels = _labels(row, history)
            return [
                history.labelled(corrections.record(record, series.sample), labels)
                for series_id, series in select_series(connection, run).items()
                if series.sample not in corrections.excluded
                and (record := select_record(connection, series_id, series))
            ]

    def readings(self, run: int, *, after: int = 0) -> list[Reading]:
        """The run's slotted-line readings as entered, in the order taken, less those retracted.

        To follow a live run, give the id of the last one seen as `after`.
        """
        columns = ("id", "time", "purpose", "position_m", "voltage_v", "vswr", "width_m")
        names = [column.removesuffix("_m").removesuffix("_v") for column in columns]
        query = select(ReadingRow.series_id, *(getattr(ReadingRow, name) for name in columns))
        query = query.join(SeriesRow).join(SampleRow).order_by(ReadingRow.id)
        query = query.where(SampleRow.run_id == run, ReadingRow.id > after, STANDING)
        with self._reading(run) as (connection, _):
            loads = {key: s.load for key, s in select_series(connection, run).items() if s.has_load}
            return [
                Reading(load=loads[series], **dict(zip(names, row, strict=True)))
                for series, *row in connection.execute(query)
                if series in loads
            ]

    def raw_sweeps(self, run: int, *, after: int = 0) -> list[RawSweep]:
        """What the analyser gave during the run, oldest first, from past the id `after`."""
        query = select(RawSweepRow).where(RawSweepRow.run_id == run, RawSweepRow.id > after)
        names = ("id", "time", "purpose", "name", "details")
        with self._reading(run) as (connection, _):
            return [
                RawSweep(**{name: row[name] for name in names}, **unpack(row["arrays"]))
                for row in connection.execute(query.order_by(RawSweepRow.id)).mappings()
            ]

    def instruments(self, run: int) -> list[Snapshot]:
        """Each time that an instrument was prepared for the run, oldest first."""
        return self._entries(Snapshot, InstrumentRow, run)

    def notes(self, run: int) -> list[Note]:
        """What happened during the run, oldest first."""
        return self._entries(Note, NoteRow, run)

    def amendments(self, run: int) -> list[Amendment]:
        """Every correction to the run, oldest first, with those since undone."""
        with self._reading(run):
            return self._history(run).entries

    def analyses(self, run: int) -> list[Analysis]:
        """Every stored analysis of the run, oldest first."""
        query = select(AnalysisRow).filter_by(run_id=run).order_by(AnalysisRow.id)
        with self._reading(run) as (connection, _):
            return [self._analysis(row) for row in connection.execute(query).all()]

    def latest_analysis(self, run: int) -> Analysis | None:
        """The analysis of the run that was stored last, if any."""
        query = select(AnalysisRow).filter_by(run_id=run).order_by(AnalysisRow.id.desc()).limit(1)
        with self._reading(run) as (connection, _):
            row = connection.execute(query).first()
            return None if row is None else self._analysis(row)

    def current_analysis(self, run: int) -> Analysis | None:
        """The analysis that counts: the adopted one, or else the latest, if any."""
        with self._reading(run):
            if adopted := self._history(run).adopted:
                return self._analysis(self._analysis_row(run, adopted))
            return self.latest_analysis(run)

    def add_analysis(
        self,
        run: int,
        fixture: Fixture,
        options: Options,
        result: Result,
        *,
        empty_holder: NetworkSweep | None = None,
        together_with: Sequence[int] = (),
    ) -> int:
        """Store a result with all that made it, and return its id."""
        with self._reading(run):
            basis = {
                str(each): self._applied.get(each, self._history(each).corrections).to_json()
                for each in (run, *together_with)
            }
        row = {
            **_provenance(fixture, options),
            "run_id": run,
            "time": now(),
            "empty_holder": empty_holder and sweep_to_json(empty_holder),
            "result": to_json(result),
            "basis": basis,
        }
        with self._database.transaction(write=True) as connection:
            return insert_row(connection, AnalysisRow, row)

    def amend(
        self,
        run: int,
        *,
        name: str | None = None,
        labels: Labels | None = None,
        lengths: Mapping[str, float] | None = None,
        exclude: Sequence[str] = (),
        include: Sequence[str] = (),
        adopt: int | None = None,
        undo: int | None = None,
        why: str = "",
    ) -> list[Amendment]:
        """Add corrections to the run's history, all or nothing, and return them.

        labels: those that are not None replace the run's; an empty text clears one.
        lengths (m), exclude, include: by sample.
        adopt: the id of the analysis that is to count.
        undo: the id of an amendment to take back.
        """
        changes: list[tuple[str, dict[str, Any]]] = []
        with self._reading(run) as (_, row):
            history, samples = self._history(run), self.samples(run)
            present = {"name": history.labels.get("name", row.name)} | asdict(_labels(row, history))
            for what, value in {"name": name, **asdict(labels or Labels())}.items():
                if value is not None:
                    changes.append((what, {"value": value, "was": present[what]}))
            changes += [new_length(samples, *item) for item in (lengths or {}).items()]
            changes += new_standing(samples, "exclude", exclude)
            changes += new_standing(samples, "include", include)
            if adopt is not None:
                self._analysis_row(run, adopt)
                changes.append(("adopt", {"value": adopt, "was": history.adopted}))
            if undo is not None:
                if undo not in [entry.id for entry in history.entries if not entry.undone]:
                    raise LogError(f"Run {run} has no amendment {undo} that is still in force.")
                changes.append(("undo", {"value": undo}))
        if not changes:
            raise LogError("Nothing to amend was given, such as `length`, `exclude` or `material`.")
        shared = {"run_id": run, "time": now(), "why": why}
        with self._database.transaction(write=True) as connection:
            for what, change in changes:
                insert_row(connection, AmendmentRow, {**shared, "what": what, "change": change})
            return self._history(run).entries[-len(changes) :]

    def import_run(
        self,
        records: Iterable[Record],
        fixture: Fixture,
        options: Options | None = None,
        *,
        name: str = "",
        setup: Mapping[str, Any] | None = None,
        labels: Labels | None = None,
    ) -> int:
        """Log `records` as a complete run, all or nothing, and return its id."""
        state = {"kind": "import", "status": "complete", "ended": now(), "name": name}
        with self._database.transaction(write=True) as connection:
            run = _insert_run(connection, state, fixture, options, setup, labels)
            for record in records:
                insert_record(connection, run, record)
        return run

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Make the imports, amendments and analyses in this block one transaction."""
        with self._database.transaction(write=True):
            yield

    def start_run(
        self,
        fixture: Fixture,
        options: Options | None = None,
        *,
        name: str = "",
        setup: Mapping[str, Any] | None = None,
        labels: Labels | None = None,
    ) -> Recorder:
        """Begin a live run. `setup` is JSON that describes it, for a resume to compare with."""
        state = {"kind": "bench", "status": "running", "name": name}
        with self._database.transaction(write=True) as connection:
            run = _insert_run(connection, state, fixture, options, setup, labels)
            lock = RunLock(self.path, run)
            lock.acquire()
        return Recorder(self._database, run, lock)

    def resume_run(self, run: int) -> Recorder:
        """Reopen an unfinished run, unless another process is measuring it."""
        self.run(run)
        self._database.require_writable()
        lock = RunLock(self.path, run)
        lock.acquire()
        try:
            unfinished = update(RunRow).where(RunRow.id == run, RunRow.status != "complete")
            with self._database.transaction(write=True) as connection:
                if not connection.execute(unfinished.values(status="running", ended=None)).rowcount:
                    raise LogError(f"Run {run} is complete, so there is nothing to resume.")
            return Recorder(self._database, run, lock)
        except BaseException:
            lock.release()
            raise

    @contextmanager
    def _reading(self, run: int) -> Iterator[tuple[Connection, Any]]:
        """One view of the log, and the run's row as it was entered."""
        with self._database.transaction() as connection:
            query = select(RunRow).filter_by(id=run)
            if not (0 < run <= _LARGEST_ID and (row := connection.execute(query).first())):
                raise self._no_run(run)
            yield connection, row

    def _no_run(self, run: int) -> LogError:
        return LogError(f"There is no run {run} in {self.path}. 'tandelta runs' lists them.")

    def _runs(self, only: int | None = None) -> list[Run]:
        def chosen(column: Any) -> list[Any]:
            return [] if only is None else [column == only]

        sweeps = select(RawSweepRow.run_id).where(*chosen(RawSweepRow.run_id))
        amendments = select(AmendmentRow).where(*chosen(AmendmentRow.run_id))
        with self._database.transaction() as connection:
            counts = count_readings(connection, SampleRow.run_id, *chosen(SampleRow.run_id))
            counts.update(connection.scalars(sweeps))
            amended = defaultdict(list)
            for row in connection.execute(amendments.order_by(AmendmentRow.id)):
                amended[row.run_id].append(row)
            rows = connection.execute(select(RunRow).where(*chosen(RunRow.id)).order_by(RunRow.id))
            runs = [_run(connection, r, History(amended[r.id]), counts[r.id]) for r in rows.all()]
        return [self._with_true_status(run) for run in runs]

    def _with_true_status(self, run: Run) -> Run:
        if run.status != "running" or RunLock(self.path, run.id).is_held():
            return run
        # The run may have ended in good order since it was listed.
        with self._reading(run.id) as (_, row):
            return replace(run, status="interrupted" if row.status == "running" else row.status)

    def _texts(self) -> dict[int, str]:
        """All that was ever written about each run, in folded case."""
        queries = (
            select(RunRow.id, RunRow.name, RunRow.material, RunRow.operator, RunRow.note),
            select(SampleRow.run_id, SampleRow.name),
            select(NoteRow.run_id, NoteRow.text),
            select(AmendmentRow.run_id, AmendmentRow.why, AmendmentRow.change["value"]),
        )
        texts = defaultdict(list)
        with self._database.transaction() as connection:
            for query in queries:
                for run, *cells in connection.execute(query):
                    texts[run] += [cell for cell in cells if isinstance(cell, str)]
        return {run: "\n".join(cells).casefold() for run, cells in texts.items()}

    def _history(self, run: int) -> History:
        query = select(AmendmentRow).filter_by(run_id=run).order_by(AmendmentRow.id)
        with self._database.transaction() as connection:
            return History(connection.execute(query).all())

    def _analysis_row(self, run: int, analysis: int) -> Any:
        query = select(AnalysisRow).filter_by(run_id=run, id=analysis)
        with self._database.transaction() as connection:
            if 0 < analysis <= _LARGEST_ID and (row := connection.execute(query).first()):
                return row
        raise LogError(f"Run {run} has no analysis {analysis}. 'tandelta show {run}' lists them.")

    def _analysis(self, row: Any) -> Analysis:
        basis = basis_of(row)
        return Analysis(
            id=row.id,
            time=row.time,
            version=row.version,
            fixture=from_json(Fixture, row.fixture),
            options=from_json(Options, row.options),
            empty_holder=row.empty_holder and sweep_from_json(row.empty_holder),
            result=from_json(Result, row.result),
            together_with=tuple(run for run in basis if run != row.run_id),
            adopted=self._history(row.run_id).adopted == row.id,
            stale=any(self._history(run).corrections != seen for run, seen in basis.items())
            or self._relabelled_apart(list(basis)),
        )

    def _relabelled_apart(self, runs: list[int]) -> bool:
        """Whether amendments have made `runs` that were fitted as one unfit to be pooled."""
        if len(runs) < 2:
            return False
        from ..analysis.groups import by_condition

        labels, amended = [], set()
        for run in runs:
            with self._reading(run) as (_, row):
                labels.append(_labels(row, history := self._history(run)))
                amended |= history.labels.keys()
        return bool(amended & {"material", "temperature_c"}) and len(by_condition(labels)) > 1

    def _entries(
        self, kind: type[Entry], table: type[NoteRow | InstrumentRow], run: int
    ) -> list[Entry]:
        query = select(*(getattr(table, entry.name) for entry in fields(kind)))
        query = query.where(table.run_id == run).order_by(table.id)
        with self._reading(run) as (connection, _):
            return [kind(**row) for row in connection.execute(query).mappings()]


def _provenance(fixture: Fixture, options: Options) -> dict[str, Any]:
    from ..analysis import __version__

    return {"version": __version__, "fixture": to_json(fixture), "options": to_json(options)}


def _insert_run(
    connection: Connection,
    state: dict[str, str],
    fixture: Fixture,
    options: Options | None,
    setup: Mapping[str, Any] | None,
    labels: Labels | None,
) -> int:
    row = {**state, **_provenance(fixture, options or Options()), **asdict(labels or Labels())}
    row |= {"started": now(), "setup": to_json(dict(setup or {}))}
    return insert_row(connection, RunRow, row)


def _run(connection: Connection, row: Any, history: History, readings: int) -> Run:
    fixture, options = _settings(json.dumps([row.fixture, row.options]))
    if fixture.lengths and history.corrections != Corrections():
        fixture = history.corrections.fixture(fixture, select_series(connection, row.id).values())
    as_stored = ("id", "kind", "status", "started", "ended", "version", "setup")
    return Run(
        **{name: getattr(row, name) for name in as_stored},
        name=history.labels.get("name", row.name),
        readings=readings,
        fixture=fixture,
        options=options,
        labels=_labels(row, history),
    )


@lru_cache(maxsize=64)
def _settings(stored: str) -> tuple[Fixture, Options]:
    """Most runs share theirs, and checking each again would take most of a listing's time."""
    fixture, options = json.loads(stored)
    return from_json(Fixture, fixture), from_json(Options, options)


def _labels(row: Any, history: History) -> Labels:
    values: dict[str, Any] = {name: history.labels.get(name, getattr(row, name)) for name in LABELS}
    return Labels(**{name: value for name, value in values.items() if value != ""})
