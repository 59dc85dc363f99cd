"""The instruments at work: what is mounted, tuned and where, restored after every fault."""

import threading

from ....analysis.quantities import format_length
from ....analysis.records import Load
from ...drivers.operator.manual_roles import Manual, ManualCarriage
from ...errors import InstrumentError
from ..supervision import Control, Station
from .instrument_set import Instruments, check_limits
from .scan_plan import Plan, ProbeScan

# A probe that rests farther than this part of a guide wavelength from its target has stalled.
_POSITION_TOLERANCE = 0.02

# Far above any detector, and far below the 9.9e37 with which meters report an overload.
_LARGEST_VOLTAGE = 1e9

# A source that has not obeyed by now must not keep the carriage moving.
_SOURCE_HEAD_START_SECONDS = 0.5


class ProbeControl(Control):
    """Drives `instruments` for `plan`."""

    def __init__(self, plan: Plan, instruments: Instruments) -> None:
        self._plan, self._instruments = plan, instruments
        self._source = Station("source", instruments.source)
        self._carriage = Station("carriage", instruments.carriage)
        self._readout = Station("readout", instruments.readout)
        self._changer = Station("changer", instruments.changer)
        stations = [self._source, self._carriage, self._readout, self._changer]
        super().__init__(stations, retries=plan.retries, wait=plan.retry_wait)
        shortest = float(plan.fixture.guide.wavelength(max(plan.frequencies)))
        self._tolerance = _POSITION_TOLERANCE * shortest
        # None is unknown.
        self._mounted: tuple[str, float] | None = None
        self._frequency: float | None = None
        self._rf: bool | None = None
        self._target: float | None = None

    def verify(self, station: Station) -> None:
        check_limits(station, self._plan)

    def prepare(self) -> None:
        """Set up every instrument, with RF off. A carriage may home."""
        if not self._instruments.is_manual("source"):
            self.switch_off()
        super().prepare()

    def present(self, load: Load) -> None:
        """Mount the sample if it is not in place, with RF off; then tune and switch on."""
        if self._mounted != (load.sample, load.backing):
            self.switch_off()
            self._mounted = None
            self.persist(self._changer, lambda: self._mount(load))
        if not self._rf or self._frequency != load.frequency:
            self.persist(self._source, lambda: self._emit(load.frequency))

    def switch_off(self) -> None:
        """Return once RF is off."""
        if self._rf is not False:
            self.persist(self._source, lambda: self._switch(on=False))

    def read_at(self, target: float) -> tuple[float, float]:
        """The position (m) that the probe reached, and the detector's voltage (V) there."""
        position = self.persist(self._carriage, lambda: self._approach(target))
        return position, self.persist(self._readout, self._read)

    def make_safe(self) -> list[str]:
        """RF off, then motion stopped, whichever instrument is dead."""
        source, carriage, stopped = self._source, self._carriage, []

        def stop() -> None:
            stopped.append(carriage.insist(carriage.driver.stop))

        # Only a stuck source brings in the second thread, as some vendor libraries allow just one.
        stand_in = threading.Timer(_SOURCE_HEAD_START_SECONDS, stop)
        stand_in.daemon = True
        stand_in.start()
        switched_off = source.insist(source.driver.rf_off)
        stand_in.cancel()
        stand_in.join()
        if not stopped:
            stop()
        left = [] if switched_off else ["RF MAY STILL BE ON: switch the source off by hand."]
        if self._instruments.is_manual("source") and self._rf is not False and self._prepared:
            left.append("Switch the RF off.")
        return left if stopped[0] else [*left, "The carriage may still be moving: stop it by hand."]

    def _prepare(self, station: Station) -> None:
        if station is self._source:
            self._frequency = self._rf = None
        if station is self._carriage:
            self._target = None
            with station.doing("stop"):
                self._carriage.driver.stop()
        super()._prepare(station)

    def _mount(self, load: Load) -> None:
        changer, unslid = self._changer.driver, load.is_reference and not load.backing
        if isinstance(changer, Manual) and unslid and any(self._plan.short_backings):
            changer.operator.say("Slide the short forward to its own plane.")
        with self._changer.doing("mount"):
            changer.mount(load.sample, load.length, load.backing)
        self._mounted = load.sample, load.backing

    def _emit(self, frequency: float) -> None:
        if self._frequency != frequency:
            self._frequency = None
            with self._source.doing("tune"):
                self._source.driver.tune(frequency)
            self._frequency = frequency
        if not self._rf:
            self._switch(on=True)

    def _switch(self, *, on: bool) -> None:
        self._rf = None
        driver = self._source.driver
        with self._source.doing("rf_on" if on else "rf_off"):
            driver.rf_on() if on else driver.rf_off()
        self._rf = on

    def _approach(self, target: float) -> float:
        """End every move going up the scale, so that backlash is always taken up one way."""
        driver, scan = self._carriage.driver, self._plan.scan
        if isinstance(driver, ManualCarriage):
            by_hand = self._instruments.is_manual("readout")
            return driver.announce(target) if by_hand else driver.move(target)
        assert isinstance(scan, ProbeScan)
        last, self._target = self._target, None
        if scan.approach and (last is None or target <= last):
            self._move(target - scan.approach)
        position = self._move(target)
        self._target = target
        return position

    def _move(self, target: float) -> float:
        with self._carriage.doing("move"):
            position = self._carriage.number("move", self._carriage.driver.move(target))
        if abs(position - target) > self._tolerance:
            cause = (
                f"it stopped at {format_length(position)} on its way to {format_length(target)}."
            )
            raise InstrumentError("carriage", "move", f"{cause} Check that it runs freely.")
        return position

    def _read(self) -> float:
        with self._readout.doing("read"):
            voltage = self._readout.number("read", self._readout.driver.read())
        if abs(voltage) > _LARGEST_VOLTAGE:
            raise InstrumentError(
                "readout", "read", f"it gave {voltage:g} V, which is an overload."
            )
        return voltage
