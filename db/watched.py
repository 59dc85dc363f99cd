"""A log that is only watched: whether it has changed, and each run's answer at a glance."""

import json
from collections import defaultdict
from dataclasses import dataclass
from os import PathLike

from sqlalchemy import func, select

from ..analysis.result import Result
from ..analysis.serialization import from_json
from .amendments import History, basis_of
from .entries import RawSweep
from .log import Log
from .run_lock import RunLock
from .schema import AmendmentRow, AnalysisRow, Base, RawSweepRow

_HEADLINE = ("method", "eps", "u_eps", "tan_delta", "u_tan_delta", "loss", "dispersive", "warnings")


@dataclass(frozen=True)
class Headline:
    """Of the analysis that counts. Its `result` has no points, budget or candidates."""

    result: Result
    stale: bool


class WatchedLog(Log):
    """It refuses every write. Each question is a short read of its own, so no writer waits."""

    def __init__(self, path: str | PathLike[str]) -> None:
        super().__init__(path, read_only=True)

    def revision(self) -> tuple[object, ...]:
        """What differs after any entry, and once any run has ended or its process has died."""
        # Rows are only ever added, but for the state of a run.
        newest = ", ".join(f"(SELECT max(id) FROM {table})" for table in Base.metadata.tables)
        unfinished = "SELECT id, status, ended FROM runs WHERE status != 'complete'"
        with self._database.transaction() as connection:
            ids, runs = (
                connection.exec_driver_sql(x).all() for x in (f"SELECT {newest}", unfinished)
            )
        live = [x.id for x in runs if x.status == "running" and RunLock(self.path, x.id).is_held()]
        return ids, runs, live

    def analysis_revision(self, run: int) -> tuple[object, ...]:
        """What differs after a new analysis of the run, or an amendment that could outdate one."""
        newest = (
            select(func.max(AnalysisRow.id)).filter_by(run_id=run),
            select(func.max(AmendmentRow.id)),
        )
        with self._database.transaction() as connection:
            return tuple(map(connection.scalar, newest))

    def texts(self) -> dict[int, str]:
        """All that was ever written about each run, in folded case."""
        return self._texts()

    def headlines(self, runs: list[int]) -> dict[int, Headline]:
        """For those of the `runs` that have a stored analysis."""
        latest = select(AnalysisRow.run_id, func.max(AnalysisRow.id)).group_by(AnalysisRow.run_id)
        # A sweep's result is long, and SQLite picks these out far faster than Python could.
        cells = func.json_extract(AnalysisRow.result, *(f"$.{key}" for key in _HEADLINE))
        with self._database.transaction() as connection:
            amended = defaultdict(list)
            for row in connection.execute(select(AmendmentRow).order_by(AmendmentRow.id)):
                amended[row.run_id].append(row)
            history = defaultdict(History, {run: History(rows) for run, rows in amended.items()})
            newest = {row[0]: row[1] for row in connection.execute(latest)}
            counting = [history[run].adopted or newest[run] for run in runs if run in newest]
            query = select(AnalysisRow.run_id, AnalysisRow.basis, cells.label("cells"))
            rows = connection.execute(query.where(AnalysisRow.id.in_(counting))).all()
        return {
            row.run_id: Headline(
                from_json(Result, dict(zip(_HEADLINE, json.loads(row.cells), strict=True))),
                any(history[run].corrections != seen for run, seen in basis_of(row).items()),
            )
            for row in rows
        }

    def last_raw_sweeps(self, run: int, count: int) -> list[RawSweep]:
        """Oldest first."""
        ids = select(RawSweepRow.id).filter_by(run_id=run).order_by(RawSweepRow.id.desc())
        with self._database.transaction() as connection:
            return self.raw_sweeps(run, after=connection.scalar(ids.offset(count).limit(1)) or 0)
