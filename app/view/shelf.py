"""Each run's page and analysis, kept for as long as the log says that they hold."""

import hashlib
import threading
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from werkzeug.exceptions import NotFound

from ...db import Analysis, LogError, Run
from ...db.watched import WatchedLog
from ...models.errors import InputError
from ..parameters import for_user
from ..report.document import Page, Text
from ..report.page import run_page
from ..results.logged import NOT_STORED, current_analysis, stale_marked
from ..results.notebook import analyses_table, that_counts
from ..terminal.output import Table, command_line
from .comparison import MOST_RUNS
from .listing import readings_text
from .progress import progress

T = TypeVar("T")

_KEPT_PAGES = 8  # Each holds its run's readings.


@dataclass(frozen=True)
class State:
    """A run at one `version`, and the id of the `analysis` asked for, if not that which counts."""

    run: Run
    analysis: int | None
    version: str

    @property
    def live(self) -> bool:
        return self.run.status == "running"


@dataclass(frozen=True)
class Shown:
    """A `page` and its run's stored `analyses`.

    A picture is drawn again when its entry in `stamps` changes, or without one the `stamp`.
    """

    page: Page
    analyses: Table
    stamp: str
    stamps: dict[str, str] = field(default_factory=dict)


class _Memo(Generic[T]):
    """The values last asked for. One is made at a time, so none is made twice."""

    def __init__(self, size: int) -> None:
        self._size, self._making = size, threading.Lock()
        self._values: dict[Hashable, T] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._making:
            self._values[key] = value = self._values.pop(key) if key in self._values else make()
            if len(self._values) > self._size:
                del self._values[next(iter(self._values))]
            return value


class Shelf:
    def __init__(self) -> None:
        self._outcomes = _Memo[Analysis | str](MOST_RUNS)
        # Apart, so that a live page never waits for another run's analysis.
        self._analysed, self._unanalysed = _Memo[Shown](_KEPT_PAGES), _Memo[Shown](_KEPT_PAGES)

    def state(self, log: WatchedLog, run: int, analysis: int | None = None) -> State:
        try:
            found = log.run(run)
        except LogError as error:
            if error.__cause__:
                raise
            raise NotFound(f"There is no run {run} in {log.path.name}.") from None
        # Readings and notes are only added while a run is being measured.
        changes = log.revision() if found.status == "running" else None
        version = version_of(found, analysis, log.analysis_revision(run), changes)
        return State(found, analysis, version)

    def outcome(self, log: WatchedLog, state: State) -> Analysis | str:
        """The run's analysis, made in memory if none is stored, or why there is none."""
        if state.live:
            return "It is still being measured."
        return self._outcomes.get(state.version, lambda: _outcome(log, state))

    def page(self, log: WatchedLog, state: State, *, analysed: bool) -> Shown:
        if not analysed or state.live:
            return self._unanalysed.get(state.version, lambda: _readings_page(log, state))
        outcome = self.outcome(log, state)
        return self._analysed.get(state.version, lambda: _analysed_page(log, state, outcome))


def version_of(*things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:16]


def _outcome(log: WatchedLog, state: State) -> Analysis | str:
    run = state.run.id
    if state.analysis is not None:
        for stored in log.analyses(run):
            if stored.id == state.analysis:
                return stale_marked(log, run, stored)
        raise NotFound(f"Run {run} has no analysis {state.analysis}.")
    try:
        return current_analysis(log, run)
    except LogError:
        raise
    except InputError as error:
        return for_user(str(error))


def _readings_page(log: WatchedLog, state: State) -> Shown:
    run = state.run
    page = run_page(log, run.id, None)
    count = readings_text(run)
    basis = f"Being measured: {count} so far" if state.live else f"Analysing {count}…"
    sections, stamps = list(page.sections), {}
    if latest := progress(log, run):
        others = [x for x in sections if x.anchor != "readings" or not latest.has_scans]
        sections = [latest.section, *others]
        stamps = {picture.key: version_of(changes) for picture, changes in latest.pictures}
    page = replace(page, summary=replace(page.summary, basis=basis), sections=sections)
    # The other pictures are of the fixture and of whole sweeps, and need not follow each reading.
    stamp = version_of([(x.name, x.length) for x in log.samples(run.id)], list(page.pictures))
    return Shown(page, analyses_table(run, []), stamp, stamps)


def _analysed_page(log: WatchedLog, state: State, outcome: Analysis | str) -> Shown:
    run, stored = state.run, log.analyses(state.run.id)
    page = run_page(log, run.id, None if isinstance(outcome, str) else outcome)
    before, after = [], []
    if isinstance(outcome, str):
        before.append(Text(outcome, "warning", "It cannot be analysed."))
    elif outcome.id == NOT_STORED:
        keep = command_line("analyze", run.id, "--db", log.path)
        after.append(Text(f"To keep it, run: {keep}", "note", "This analysis is not stored."))
    elif (counts := that_counts(stored)) and counts.id != outcome.id:
        said = f"Reports and predictions go by analysis {counts.id}."
        before.append(Text(said, "warning", f"This is analysis {outcome.id}."))
    summary = replace(page.summary, remarks=[*before, *page.summary.remarks, *after])
    return Shown(replace(page, summary=summary), analyses_table(run, stored), state.version)
