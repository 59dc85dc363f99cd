"""Writing a live run. Every call has reached the disk when it returns."""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from types import TracebackType
from typing import Any, Self

from sqlalchemy import update

from ..analysis.options import Options
from ..analysis.records import Load, Record
from ..analysis.serialization import to_json
from ..models.errors import InputError
from .database import LOCK_WAIT_SECONDS, Database
from .entries import RawSweep, Status, now
from .errors import LogError
from .run_lock import RunLock
from .schema import InstrumentRow, NoteRow, RawSweepRow, ReadingRow, RetractionRow, RunRow
from .series import Series, insert_record, insert_row, insert_series, pack, select_series

# A reading in hand is worth waiting for, say behind another process's large import.
_READING_WAIT_SECONDS = 30


class Recorder:
    """Run number `id`, open for readings. Get one from `Log.start_run` or `Log.resume_run`.

    Use it in a `with` block. Leaving the block marks the run "complete" if `finish` was called,
    "failed" after an error, and otherwise "interrupted". The last two can be resumed.
    """

    def __init__(self, database: Database, run: int, lock: RunLock) -> None:
        self.id = run
        self._database = database
        self._lock = lock
        self._finished = False
        with database.transaction() as connection:
            known = select_series(connection, run)
        self._series = {(s.kind, s.load): key for key, s in known.items() if s.has_load}
        database.wait_for_locks(_READING_WAIT_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        # If the log cannot be written, the first error says why, and the freed lock marks the end.
        with suppress(LogError):
            self._database.wait_for_locks(LOCK_WAIT_SECONDS)
            if not self._finished:
                self._end("failed" if isinstance(error, Exception) else "interrupted")
        self._lock.release()

    def add_reading(
        self, load: Load, position: float, voltage: float, *, purpose: str | None = None
    ) -> int:
        """Log a detector `voltage` (V) at `position` (m), and return the reading's id."""
        return self._add("scan", load, purpose, {"position_m": position, "voltage_v": voltage})

    def add_minimum(
        self,
        load: Load,
        position: float,
        *,
        vswr: float | None = None,
        width: float | None = None,
        purpose: str | None = None,
    ) -> int:
        """Log a minimum found by hand, with its VSWR or `width` (m); return the reading's id."""
        values = {"position_m": position, "vswr": vswr, "width_m": width}
        return self._add("hand", load, purpose, values)

    def add_record(self, record: Record) -> None:
        """Log a whole record, such as a corrected sweep."""
        with self._database.transaction(write=True) as connection:
            insert_record(connection, self.id, record)

    def add_raw_sweep(self, sweep: RawSweep) -> int:
        """Log what an analyser gave, and return its id. It is no part of `Log.records`."""
        arrays = pack({"frequency": sweep.frequency, "s": sweep.s})
        row = {"purpose": sweep.purpose, "name": sweep.name, "details": _plain(sweep.details)}
        return self._insert(RawSweepRow, {"run_id": self.id, **row, "arrays": arrays})

    def set_options(self, options: Options) -> None:
        """Replace the options that the run's analyses start from."""
        self._update(options=to_json(options))

    def retract(self, reading: int, reason: str) -> None:
        """Take a reading out of every analysis. It stays in the log, with the `reason`."""
        self._insert(RetractionRow, {"reading_id": reading, "reason": reason})

    def add_instrument(
        self, role: str, driver: str, identity: str, settings: Mapping[str, object]
    ) -> None:
        """Log what an instrument is and how it is set."""
        snapshot = {"run_id": self.id, "role": role, "driver": driver, "identity": identity}
        self._insert(InstrumentRow, {**snapshot, "settings": _plain(settings)})

    def add_note(self, text: str, *, warning: bool = False) -> None:
        """Log an event. A `warning` is repeated with every analysis of the run."""
        self._insert(NoteRow, {"run_id": self.id, "text": text, "warning": warning})

    def finish(self) -> None:
        """Mark the run complete."""
        self._end("complete")
        self._finished = True

    def _add(
        self, kind: str, load: Load, purpose: str | None, values: dict[str, float | None]
    ) -> int:
        if not all(math.isfinite(value) for value in values.values() if value is not None):
            raise InputError(f"A reading of {load} is not a finite number: {values}.")
        with self._database.transaction(write=True) as connection:
            series = self._series.get((kind, load))
            series = series or insert_series(connection, self.id, Series.of_load(kind, load))
            row = {"series_id": series, "time": now(), "purpose": purpose, **values}
            reading = insert_row(connection, ReadingRow, row)
        self._series[kind, load] = series
        return reading

    def _insert(self, table: type, values: dict[str, Any]) -> int:
        with self._database.transaction(write=True) as connection:
            return insert_row(connection, table, {"time": now(), **values})

    def _end(self, status: Status) -> None:
        self._update(status=status, ended=now())

    def _update(self, **values: Any) -> None:
        with self._database.transaction(write=True) as connection:
            connection.execute(update(RunRow).filter_by(id=self.id).values(**values))


def _plain(values: Mapping[str, object]) -> dict[str, Any]:
    return json.loads(json.dumps(to_json(dict(values)), default=str))
