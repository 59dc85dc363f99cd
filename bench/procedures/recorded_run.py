"""The life of any run: the set-up that a resume must match, its log entry, and a safe end."""

import json
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from typing import Any

from ...analysis.fixture import Fixture
from ...analysis.serialization import from_json, to_json
from ...db import Log, Recorder
from ...models.errors import InputError
from ..errors import InstrumentError
from ..signals import StopSignals
from .observer import Observer
from .supervision import Control, Station

# How an instrument is reached, as opposed to what it is and how it is set.
_CONNECTION = re.compile(
    r"(^|_)(resource|backend|adapter|prologix|interface|port|host|hostname|ip|url|address"
    r"|timeout|baud|baudrate|parity|bits|flow|termination)(_|$)"
)
_SECRET = re.compile("password|passwd|secret|token|api_?key", re.IGNORECASE)
_LISTED_CHANGES = 5


class RecordedRun(ABC):
    """Measures into `log` through `control`. A procedure supplies `_start` and `_measure`.

    All that must stay the same for readings to belong to one run is in `setup`, and in
    `drivers`, which has each role's keys.
    """

    _recorder: Recorder

    def __init__(
        self,
        control: Control,
        log: Log,
        observer: Observer,
        setup: Mapping[str, object],
        drivers: Mapping[str, Mapping[str, object]],
    ) -> None:
        self._control, self._log, self._observer, self._drivers = control, log, observer, drivers
        control.on_fault, control.on_prepared = self._note_fault, self._snapshot
        public = _without_secrets(drivers)
        self._setup = json.loads(json.dumps(to_json({**setup, **public}), default=str))

    @abstractmethod
    def _start(self) -> Recorder:
        """Enter a new run in the log, with `_setup`."""

    @abstractmethod
    def _measure(self, signals: StopSignals) -> None:
        """Take what `_recorder` still lacks, and call `signals.release` between steps."""

    def run(self, resume: int | None) -> int:
        """Measure a new run or finish the run `resume`, and return its id."""
        if resume is not None:
            self._require_same_setup(resume)
            if self._log.run(resume).status == "complete":
                self._observer.noted(f"Run {resume} is already complete.")
                return resume
        with StopSignals() as signals, ExitStack() as recording:
            signals.last_resort = self._control.make_safe
            # A signal raises only once, so one landing in the inner clause cannot skip the outer.
            try:
                try:
                    self._begin(resume, recording)
                    self._control.prepare()
                    self._measure(signals)
                    self._recorder.finish()
                finally:
                    signals.hold()
            except BaseException as error:
                for task in self._shut_down(signals):
                    error.add_note(task)
                raise
            for task in self._shut_down(signals):
                self._observer.noted(task)
            signals.release()
        return self._recorder.id

    def _begin(self, resume: int | None, recording: ExitStack) -> None:
        control, known = self._control, {}
        if resume is not None:
            # Claim the run first: if it is still being measured, its instruments are in use.
            self._recorder = recording.enter_context(self._log.resume_run(resume))
            self._observer.started(resume)
            known = {logged.role: logged.identity for logged in self._log.instruments(resume)}
        for station in control.stations:
            control.persist(station, lambda: None)
            if known.get(station.role, station.identity) != station.identity:
                change = f"was {known[station.role]!r} and is now {station.identity!r}"
                raise _changed(resume, f"the {station.role} {change}")
            control.persist(station, lambda station=station: control.verify(station))
        if resume is None:
            self._recorder = recording.enter_context(self._start())
            self._observer.started(self._recorder.id)

    def _shut_down(self, signals: StopSignals) -> list[str]:
        left = self._control.make_safe()
        for station in self._control.stations:
            station.close()
        signals.last_resort = lambda: None
        return left

    def _require_same_setup(self, run: int) -> None:
        logged = self._log.run(run)
        if logged.kind != "bench":
            raise InputError(f"Run {run} was imported from files, so it cannot be resumed.")
        before = dict(logged.setup)
        if "fixture" in before:
            # Read and written again, an older one gains the defaults of the fields added since.
            before["fixture"] = to_json(from_json(Fixture, before["fixture"]))
        if found := list(_differences("", before, self._setup)):
            unlisted = len(found) - _LISTED_CHANGES
            more = [f"and {unlisted} more"] if unlisted > 0 else []
            raise _changed(run, "; ".join(found[:_LISTED_CHANGES] + more))

    def _note(self, text: str) -> None:
        if hasattr(self, "_recorder"):
            self._recorder.add_note(text)
        self._observer.noted(text)

    def _warn(self, warning: str) -> None:
        if warning not in [note.text for note in self._log.notes(self._recorder.id)]:
            self._recorder.add_note(warning, warning=True)

    def _note_fault(self, fault: InstrumentError) -> None:
        self._note(f"{fault} Reconnecting.")

    def _snapshot(self, station: Station, settings: Mapping[str, object]) -> None:
        driver = str(self._drivers[station.role]["driver"])
        self._recorder.add_instrument(station.role, driver, str(station.identity), settings)


def _without_secrets(keys: Mapping[Any, Any]) -> dict[Any, Any]:
    return {
        key: _without_secrets(value) if isinstance(value, Mapping) else value
        for key, value in keys.items()
        if not _SECRET.search(str(key))
    }


def _changed(run: int | None, what: str) -> InputError:
    return InputError(
        f"The set-up of run {run} has changed: {what}. Put it back to resume, or start a new run."
    )


def _differences(path: str, before: Any, after: Any) -> Iterator[str]:
    if isinstance(before, dict) and isinstance(after, dict):
        for key in {**before, **after}:
            if not _CONNECTION.search(key.casefold()):
                yield from _differences(f"{path} {key}", before.get(key), after.get(key))
    elif isinstance(before, list) and isinstance(after, list):
        if len(before) != len(after):
            yield f"the number of{path} was {len(before)} and is now {len(after)}"
            return
        for number, pair in enumerate(zip(before, after, strict=True), 1):
            yield from _differences(f"{path} #{number}", *pair)
    elif before != after:
        yield f"{path.strip()} was {_shown(before)} and is now {_shown(after)}"


def _shown(value: object) -> str:
    if value is None:
        return "not given"
    return f"{value:.12g}" if isinstance(value, float) else repr(value)
