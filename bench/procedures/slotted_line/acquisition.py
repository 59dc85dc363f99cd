"""The readings of a run, one step at a time. What comes next depends only on what is logged."""

from contextlib import suppress

from ....analysis.records import REFERENCE, Load
from ....db import Log, Reading, Recorder
from ...drivers.operator.manual_roles import Manual, ManualCarriage
from ...drivers.operator.prompts import OperatorLeft, Undo
from ...errors import InstrumentError
from ...signals import StopSignals
from ..observer import Observer, Progress
from ..recorded_run import RecordedRun
from .drift import drift_warning, signal_is_lost
from .hand_minima import MinimumEntry
from .instrument_set import ROLES, Instruments, require_suitable, unsynchronised
from .probe_control import ProbeControl
from .probe_positions import Passes, Target
from .scan_plan import MinimaSearch, Plan, ProbeScan

# Repeats of an early point: enough to show their own noise, unless each must be typed.
_REPEATS, _TYPED_REPEATS = 3, 1
_HOMED_AGAIN = (
    "The carriage homed again when this run was resumed, so its scale may have shifted by as much "
    "as its home switch varies. If that is not far below the lengths' uncertainty, measure afresh."
)
_TWO_OSCILLATORS = (
    "The lock-in ran on its own oscillator and the source on another, so the signal's phase "
    "wandered and the minima may be too shallow or too deep. Leave out `reference_frequency`, "
    "and connect the source's modulation output to the reference input."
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
    return _ScanRun(plan, instruments, log, observer or Observer()).run(resume)


class _ScanRun(RecordedRun):
    def __init__(self, plan: Plan, instruments: Instruments, log: Log, observer: Observer) -> None:
        self._plan, self._instruments, self._typed = plan, instruments, instruments.typed
        self._probe_control = ProbeControl(plan, instruments)
        setup = {
            "fixture": plan.fixture,
            "frequencies_hz": plan.frequencies,
            "samples": plan.samples,
            "scan": plan.scan,
        }
        if slid := [backing for backing in plan.short_backings if backing]:
            setup["short_backings_m"] = slid
        keys = {role: instruments.describe(role) for role in ROLES}
        super().__init__(self._probe_control, log, observer, setup, keys)
        self._loads, self._index = plan.loads, 0
        # The readings that stand: by load, and in order.
        self._taken: dict[Load, list[Reading]] = {load: [] for load in self._loads}
        self._history: list[Reading] = []
        self._passes: dict[Load, Passes] = {}
        drivers = [instruments.driver(role) for role in ROLES]
        self._operators = [driver.operator for driver in drivers if isinstance(driver, Manual)]

    def _start(self) -> Recorder:
        plan = self._plan
        return self._log.start_run(
            plan.fixture, plan.options, name=plan.name, setup=self._setup, labels=plan.labels
        )

    def _measure(self, signals: StopSignals) -> None:
        for reading in self._log.readings(self._recorder.id):
            self._keep(reading)
        if self._history:
            self._carry_on(self._history[-1].load)
        if unsynchronised(self._instruments):
            self._warn(_TWO_OSCILLATORS)
        while self._step():
            signals.release()
        by_eye = self._instruments.is_manual("readout")
        if warning := drift_warning(self._taken, self._plan.fixture.guide, by_eye=by_eye):
            self._warn(warning)
        if not self._instruments.is_manual("source"):
            self._probe_control.switch_off()

    def _carry_on(self, load: Load) -> None:
        self._index = self._loads.index(load)
        self._note(f"Resuming after {len(self._history)} readings; the last was of {load}.")
        if self._instruments.is_manual("changer"):
            self._observer.noted("If the sample asked for is still mounted, do not touch it.")
        if self._drivers["carriage"].get("home"):
            self._warn(_HOMED_AGAIN)

    def _step(self) -> bool:
        """Take the next reading, move on to the next load or undo. False once all is done."""
        for operator in self._operators:
            operator.can_undo = self._typed and bool(self._history)
        try:
            if self._index == len(self._loads):
                self._offer_last_undo()
                return False
            if not self._read(load := self._loads[self._index]):
                self._require_signal(load)
                self._index += 1
        except Undo:
            load = self._retract_last("undone by the operator")
            self._observer.noted(f"Took back reading {len(self._history) + 1}, of {load}.")
        return True

    def _read(self, load: Load) -> bool:
        """Take one more reading of `load`, if it needs one."""
        scan, taken = self._plan.scan, self._taken[load]
        if isinstance(scan, MinimaSearch):
            reading = self._find_minimum(load, scan) if len(taken) < scan.minima else None
        else:
            target = self._passes_over(load, scan).next(taken)
            reading = target and self._probe(load, target)
        if reading:
            self._keep(reading)
            left = self._most_per_load() * (len(self._loads) - self._index) - len(taken)
            done = len(self._history)
            self._observer.read(
                Progress(reading=reading, pattern=tuple(taken), done=done, left=left)
            )
        return reading is not None

    def _probe(self, load: Load, target: Target) -> Reading:
        self._probe_control.present(load)
        position, voltage = self._probe_control.read_at(target.position)
        key = self._recorder.add_reading(load, position, voltage, purpose=target.purpose)
        values = {"position": position, "voltage": voltage, "vswr": None, "width": None}
        return Reading(id=key, load=load, time=None, purpose=target.purpose, **values)

    def _find_minimum(self, load: Load, search: MinimaSearch) -> Reading:
        self._probe_control.present(load)
        carriage = self._instruments.carriage
        assert isinstance(carriage, ManualCarriage)
        wavelength = float(self._plan.fixture.guide.wavelength(load.frequency))
        found = [reading.position or 0.0 for reading in self._taken[load]]
        position, vswr, width = MinimumEntry(search, carriage, wavelength).take(found)
        key = self._recorder.add_minimum(load, position, vswr=vswr, width=width)
        values = {"position": position, "voltage": None, "vswr": vswr, "width": width}
        return Reading(id=key, load=load, time=None, purpose=None, **values)

    def _keep(self, reading: Reading) -> None:
        self._taken[reading.load].append(reading)
        self._history.append(reading)

    def _require_signal(self, load: Load) -> None:
        """Nothing tells when in a scan its signal failed, so none of it may pass as data."""
        if self._typed or not signal_is_lost(load, self._taken[load], self._plan.fixture.guide):
            return
        while self._taken[load]:
            self._retract_last("the signal was lost during this scan")
        cause = (
            f"there was next to no signal by the end of the scan of {load}, so that scan is "
            "retracted. Check the source, the detector and their cables."
        )
        raise InstrumentError("readout", "read", cause, retry=False)

    def _retract_last(self, reason: str) -> Load:
        reading = self._history[-1]
        self._recorder.retract(reading.id, reason)
        self._history.pop()
        self._taken[reading.load].pop()
        self._index = self._loads.index(reading.load)
        return reading.load

    def _offer_last_undo(self) -> None:
        # With every reading logged, leaving loses nothing, and the run is complete.
        if self._typed:
            with suppress(OperatorLeft):
                self._operators[0].confirm("All is read. Check the last entry (undo takes it back)")

    def _passes_over(self, load: Load, scan: ProbeScan) -> Passes:
        if load not in self._passes:
            reference = self._taken[Load(sample=REFERENCE, frequency=load.frequency)]
            fixture = self._plan.fixture
            self._passes[load] = Passes(scan, fixture, load, reference, self._repeats(scan))
        return self._passes[load]

    def _repeats(self, scan: ProbeScan) -> int:
        default = _TYPED_REPEATS if self._typed else _REPEATS
        return default if scan.repeats is None else scan.repeats

    def _most_per_load(self) -> int:
        scan = self._plan.scan
        return scan.minima if isinstance(scan, MinimaSearch) else scan.points + self._repeats(scan)
