"""A run, from the first identity check to the last reading."""

from collections.abc import Mapping
from contextlib import ExitStack

from ..db import Log, Recorder
from ..models.errors import InputError
from .drift import drift_warning
from .errors import InstrumentError
from .instruments import ROLES, Instruments
from .observer import Observer
from .plan import Plan
from .rig import Rig
from .setup import changes, describe_setup
from .signals import StopSignals
from .station import Station
from .sweep import Sweep
from .verification import require_suitable

_HOMED_AGAIN = (
    "The carriage homed again when this run was resumed, so its scale may have shifted by as much "
    "as its home switch varies. If that is not far below the lengths' uncertainty, measure afresh."
)


def acquire(
    plan: Plan,
    instruments: Instruments,
    log: Log,
    *,
    resume: int | None = None,
    observer: Observer | None = None,
) -> int:
    """Measure `plan` into `log`, or finish its run `resume`, and return the run's id.

    However this ends, RF is switched off and motion stopped. SIGTERM and the like raise
    `KeyboardInterrupt`. If something is left for a person to do, the exception's notes say so.
    """
    require_suitable(plan, instruments)
    return _Acquisition(plan, instruments, log, observer or Observer()).run(resume)


class _Acquisition:
    def __init__(self, plan: Plan, instruments: Instruments, log: Log, observer: Observer) -> None:
        self._plan = plan
        self._instruments = instruments
        self._log = log
        self._observer = observer
        self._setup = describe_setup(plan, {role: instruments.describe(role) for role in ROLES})
        self._rig = Rig(plan, instruments, on_fault=self._note_fault, on_prepared=self._snapshot)
        self._recorder: Recorder | None = None

    def run(self, resume: int | None) -> int:
        if resume is not None:
            self._require_same_setup(resume)
            if self._log.run(resume).status == "complete":
                self._observer.noted(f"Run {resume} is already complete.")
                return resume
        with StopSignals() as signals, ExitStack() as recording:
            # A signal raises only once, so one landing in the inner clause cannot skip the outer.
            try:
                try:
                    run = self._measure(self._begin(resume, recording), signals)
                finally:
                    signals.hold()
            except BaseException as error:
                for task in self._rig.shut_down():
                    error.add_note(task)
                raise
            for task in self._rig.shut_down():
                self._observer.noted(task)
            signals.release()
        return run

    def _begin(self, resume: int | None, recording: ExitStack) -> Recorder:
        plan, log = self._plan, self._log
        if resume is not None:
            # Claim the run first: if it is still being measured, its instruments are in use.
            self._recorder = recording.enter_context(log.resume_run(resume))
            self._observer.started(resume)
        known = {} if resume is None else {s.role: s.identity for s in log.instruments(resume)}
        for station in self._rig.stations:
            self._rig.connect(station)
            if known.get(station.role, station.identity) != station.identity:
                change = f"was {known[station.role]!r} and is now {station.identity!r}"
                raise _changed(resume, f"the {station.role} {change}")
            self._rig.verify(station)
        if self._recorder is None:
            started = log.start_run(plan.fixture, plan.options, name=plan.name, setup=self._setup)
            self._recorder = recording.enter_context(started)
            self._observer.started(started.id)
        return self._recorder

    def _measure(self, recorder: Recorder, signals: StopSignals) -> int:
        self._rig.prepare()
        sweep = Sweep(self._plan, self._instruments, self._rig, recorder, self._observer)
        sweep.restore(earlier := self._log.readings(recorder.id))
        if earlier and self._instruments.describe("carriage").get("home"):
            self._warn(recorder, _HOMED_AGAIN)
        while sweep.step():
            signals.release()
        by_eye = self._instruments.is_manual("readout")
        if warning := drift_warning(sweep.taken, self._plan.fixture.guide, by_eye=by_eye):
            self._warn(recorder, warning)
        if not self._instruments.is_manual("source"):
            self._rig.switch_off()
        recorder.finish()
        return recorder.id

    def _warn(self, recorder: Recorder, warning: str) -> None:
        if warning not in [note.text for note in self._log.notes(recorder.id)]:
            recorder.add_note(warning, warning=True)

    def _require_same_setup(self, run: int) -> None:
        logged = self._log.run(run)
        if logged.kind != "bench":
            raise InputError(f"Run {run} was imported from files, so it cannot be resumed.")
        if changed := changes(logged.setup, self._setup):
            raise _changed(run, changed)

    def _note_fault(self, fault: InstrumentError) -> None:
        text = f"{fault} Reconnecting."
        if self._recorder:
            self._recorder.add_note(text)
        self._observer.noted(text)

    def _snapshot(self, station: Station, settings: Mapping[str, object]) -> None:
        assert self._recorder and station.identity is not None
        driver = str(self._instruments.describe(station.role)["driver"])
        self._recorder.add_instrument(station.role, driver, station.identity, settings)


def _changed(run: int | None, what: str) -> InputError:
    return InputError(
        f"The set-up of run {run} has changed: {what}. Put it back to resume, or start a new run."
    )
