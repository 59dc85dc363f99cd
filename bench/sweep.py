"""The readings of a run, one step at a time. What comes next depends only on what is logged."""

from collections.abc import Iterable
from contextlib import suppress

from ..analysis.records import REFERENCE, Load
from ..db import Reading, Recorder
from .course import Course, Target
from .drift import signal_is_lost
from .errors import InstrumentError
from .instruments import ROLES, Instruments
from .manual import Manual, ManualCarriage
from .minima import MinimumEntry
from .observer import Observer, Progress
from .operator import OperatorLeft, Undo
from .plan import MinimaSearch, Plan, ProbeScan
from .rig import Rig


class Sweep:
    """Takes the readings of `plan` in order. `taken` has those that stand, by load."""

    def __init__(
        self, plan: Plan, instruments: Instruments, rig: Rig, recorder: Recorder, observer: Observer
    ) -> None:
        self._plan = plan
        self._instruments = instruments
        self._rig = rig
        self._recorder = recorder
        self._observer = observer
        self._loads = plan.loads
        self.taken: dict[Load, list[Reading]] = {load: [] for load in self._loads}
        self._history: list[Reading] = []
        self._index = 0
        self._courses: dict[Load, Course] = {}
        drivers = [instruments.driver(role) for role in ROLES]
        self._operators = [driver.operator for driver in drivers if isinstance(driver, Manual)]
        self._typed = instruments.typed

    def restore(self, readings: Iterable[Reading]) -> None:
        """Carry on after `readings`, which an earlier sitting logged."""
        for reading in readings:
            self._keep(reading)
        if self._history:
            load = self._history[-1].load
            self._index = self._loads.index(load)
            text = f"Resuming after {len(self._history)} readings; the last was of {load}."
            self._recorder.add_note(text)
            self._observer.noted(text)
            if self._instruments.is_manual("changer"):
                self._observer.noted("If the sample asked for is still mounted, do not touch it.")

    def step(self) -> bool:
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
        scan, taken = self._plan.scan, self.taken[load]
        if isinstance(scan, MinimaSearch):
            reading = self._find_minimum(load, scan) if len(taken) < scan.minima else None
        else:
            target = self._course(load, scan).next(taken)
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
        self._rig.present(load)
        position, voltage = self._rig.read_at(target.position)
        key = self._recorder.add_reading(load, position, voltage, purpose=target.purpose)
        values = {"position": position, "voltage": voltage, "vswr": None, "width": None}
        return Reading(id=key, load=load, time=None, purpose=target.purpose, **values)

    def _find_minimum(self, load: Load, search: MinimaSearch) -> Reading:
        self._rig.present(load)
        carriage = self._instruments.carriage
        assert isinstance(carriage, ManualCarriage)
        wavelength = float(self._plan.fixture.guide.wavelength(load.frequency))
        found = [reading.position or 0.0 for reading in self.taken[load]]
        position, vswr, width = MinimumEntry(search, carriage, wavelength).take(found)
        key = self._recorder.add_minimum(load, position, vswr=vswr, width=width)
        values = {"position": position, "voltage": None, "vswr": vswr, "width": width}
        return Reading(id=key, load=load, time=None, purpose=None, **values)

    def _keep(self, reading: Reading) -> None:
        self.taken[reading.load].append(reading)
        self._history.append(reading)

    def _require_signal(self, load: Load) -> None:
        """Nothing tells when in a scan its signal failed, so none of it may pass as data."""
        if self._typed or not signal_is_lost(load, self.taken[load], self._plan.fixture.guide):
            return
        while self.taken[load]:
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
        self.taken[reading.load].pop()
        self._index = self._loads.index(reading.load)
        return reading.load

    def _offer_last_undo(self) -> None:
        # With every reading logged, leaving loses nothing, and the run is complete.
        if self._typed:
            with suppress(OperatorLeft):
                self._operators[0].confirm("All is read. Check the last entry (undo takes it back)")

    def _course(self, load: Load, scan: ProbeScan) -> Course:
        if load not in self._courses:
            reference = self.taken[Load(sample=REFERENCE, frequency=load.frequency)]
            fixture = self._plan.fixture
            self._courses[load] = Course(scan, fixture, load, reference, self._repeats(scan))
        return self._courses[load]

    def _repeats(self, scan: ProbeScan) -> int:
        default = 1 if self._typed else 3
        return default if scan.repeats is None else scan.repeats

    def _most_per_load(self) -> int:
        scan = self._plan.scan
        return scan.minima if isinstance(scan, MinimaSearch) else scan.points + self._repeats(scan)
