"""The lab log: one SQLite file of runs, their raw readings and their analyses."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar

from sqlalchemy import Connection, func, select, update

from ..analysis.fixture import Fixture
from ..analysis.options import Options
from ..analysis.records import NetworkSweep, Record
from ..analysis.result import Result
from ..analysis.serialization import from_json, to_json
from .database import Database
from .entries import Analysis, Note, Reading, Run, Snapshot, now, package_version
from .errors import LogError
from .recorder import Recorder
from .run_lock import RunLock
from .schema import AnalysisRow, InstrumentRow, NoteRow, ReadingRow, RunRow, SampleRow, SeriesRow
from .series import (
    STANDING,
    Series,
    insert_record,
    insert_row,
    join,
    select_records,
    select_series,
    split,
    standing_readings,
)

Entry = TypeVar("Entry", Note, Snapshot)

_LARGEST_ID = 2**63 - 1


class Log:
    """The log at `path`, made if `create` allows. Use it in a `with` block, or call `close`."""

    def __init__(self, path: str | PathLike[str], *, create: bool = False) -> None:
        self.path = Path(path)
        self._database = Database(self.path, create=create)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the file."""
        self._database.close()

    def runs(self) -> list[Run]:
        """Every run, oldest first. One whose process died is "interrupted"."""
        return self._runs()

    def run(self, run: int) -> Run:
        """The run with this id."""
        if 0 < run <= _LARGEST_ID and (found := self._runs(RunRow.id == run)):
            return found[0]
        raise LogError(f"There is no run {run} in {self.path}. 'tandelta runs' lists them.")

    def records(self, run: int) -> list[Record]:
        """The run's measurements, less retracted readings, ready for `invert`."""
        self.run(run)
        with self._database.transaction() as connection:
            return select_records(connection, run)

    def readings(self, run: int) -> list[Reading]:
        """The run's slotted-line readings in the order taken, less those retracted."""
        self.run(run)
        columns = ("id", "time", "purpose", "position_m", "voltage_v", "vswr", "width_m")
        names = [column.removesuffix("_m").removesuffix("_v") for column in columns]
        readings = []
        with self._database.transaction() as connection:
            for series_id, series in select_series(connection, run).items():
                if series.frequency is not None:
                    load = series.load
                    rows = connection.execute(standing_readings(series_id, columns))
                    readings += [
                        Reading(load=load, **dict(zip(names, row, strict=True))) for row in rows
                    ]
        return sorted(readings, key=lambda reading: reading.id)

    def instruments(self, run: int) -> list[Snapshot]:
        """Each time that an instrument was prepared for the run, oldest first."""
        return self._entries(Snapshot, InstrumentRow, run)

    def notes(self, run: int) -> list[Note]:
        """What happened during the run, oldest first."""
        return self._entries(Note, NoteRow, run)

    def latest_analysis(self, run: int) -> Analysis | None:
        """The analysis of the run that was stored last, if any."""
        self.run(run)
        query = select(AnalysisRow).filter_by(run_id=run).order_by(AnalysisRow.id.desc()).limit(1)
        with self._database.transaction() as connection:
            row = connection.execute(query).first()
        if row is None:
            return None
        return Analysis(
            id=row.id,
            time=row.time,
            version=row.version,
            fixture=from_json(Fixture, row.fixture),
            options=from_json(Options, row.options),
            empty_holder=row.empty_holder and _sweep_from_json(row.empty_holder),
            result=from_json(Result, row.result),
        )

    def add_analysis(
        self,
        run: int,
        fixture: Fixture,
        options: Options,
        result: Result,
        *,
        empty_holder: NetworkSweep | None = None,
    ) -> int:
        """Store a result with all that made it, and return its id."""
        self.run(run)
        row = {
            **_provenance(fixture, options),
            "run_id": run,
            "time": now(),
            "empty_holder": empty_holder and _sweep_to_json(empty_holder),
            "result": to_json(result),
        }
        with self._database.transaction(write=True) as connection:
            return insert_row(connection, AnalysisRow, row)

    def import_run(
        self,
        records: Iterable[Record],
        fixture: Fixture,
        options: Options | None = None,
        *,
        name: str = "",
        setup: Mapping[str, Any] | None = None,
    ) -> int:
        """Log `records` as a complete run, all or nothing, and return its id."""
        state = {"kind": "import", "status": "complete", "ended": now()}
        with self._database.transaction(write=True) as connection:
            run = _insert_run(connection, state, fixture, options, name, setup)
            for record in records:
                insert_record(connection, run, record)
        return run

    def start_run(
        self,
        fixture: Fixture,
        options: Options | None = None,
        *,
        name: str = "",
        setup: Mapping[str, Any] | None = None,
    ) -> Recorder:
        """Begin a live run. `setup` is JSON that describes it, for a resume to compare with."""
        state = {"kind": "bench", "status": "running"}
        with self._database.transaction(write=True) as connection:
            run = _insert_run(connection, state, fixture, options, name, setup)
            lock = RunLock(self.path, run)
            lock.acquire()
        return Recorder(self._database, run, lock)

    def resume_run(self, run: int) -> Recorder:
        """Reopen an unfinished run, unless another process is measuring it."""
        self.run(run)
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

    def _runs(self, *conditions: Any) -> list[Run]:
        count = select(func.count()).select_from(ReadingRow).join(SeriesRow).join(SampleRow)
        count = count.where(SampleRow.run_id == RunRow.id, STANDING).scalar_subquery()
        query = select(RunRow, count.label("readings")).where(*conditions).order_by(RunRow.id)
        with self._database.transaction() as connection:
            rows = [dict(row) for row in connection.execute(query).mappings()]
        for row in rows:
            if row["status"] == "running" and not RunLock(self.path, row["id"]).is_held():
                row["status"] = self._status_once_unlocked(row["id"])
            row["fixture"] = from_json(Fixture, row["fixture"])
            row["options"] = from_json(Options, row["options"])
        return [Run(**row) for row in rows]

    def _status_once_unlocked(self, run: int) -> str:
        # The run may have ended in good order since it was listed.
        with self._database.transaction() as connection:
            status = connection.execute(select(RunRow.status).filter_by(id=run)).scalar_one()
        return "interrupted" if status == "running" else status

    def _entries(
        self, kind: type[Entry], table: type[NoteRow | InstrumentRow], run: int
    ) -> list[Entry]:
        self.run(run)
        query = select(*(getattr(table, entry.name) for entry in fields(kind)))
        query = query.where(table.run_id == run).order_by(table.id)
        with self._database.transaction() as connection:
            return [kind(**row) for row in connection.execute(query).mappings()]


def _provenance(fixture: Fixture, options: Options) -> dict[str, Any]:
    return {"version": package_version(), "fixture": to_json(fixture), "options": to_json(options)}


def _insert_run(
    connection: Connection,
    state: dict[str, str],
    fixture: Fixture,
    options: Options | None,
    name: str,
    setup: Mapping[str, Any] | None,
) -> int:
    row = {**state, **_provenance(fixture, options or Options()), "name": name, "started": now()}
    return insert_row(connection, RunRow, {**row, "setup": to_json(dict(setup or {}))})


def _sweep_to_json(sweep: NetworkSweep) -> dict[str, Any]:
    series, columns = split(sweep)
    return to_json({"series": series, "columns": columns})


def _sweep_from_json(stored: dict[str, Any]) -> NetworkSweep:
    sweep = join(Series(**stored["series"]), stored["columns"])
    assert isinstance(sweep, NetworkSweep)
    return sweep
