"""The instruments at work: what is mounted, tuned and where, restored after every fault."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from ..analysis.quantities import format_length
from ..analysis.records import Load
from .errors import InstrumentError
from .instruments import Instruments
from .manual import ManualCarriage
from .plan import Plan, ProbeScan
from .safety import make_safe
from .station import Station, persist
from .verification import check_limits

T = TypeVar("T")

# A probe that rests farther than this part of a guide wavelength from its target has stalled.
_POSITION_TOLERANCE = 0.02

# Far above any detector, and far below the 9.9e37 with which meters report an overload.
_LARGEST_VOLTAGE = 1e9


class Rig:
    """Drives `instruments` for `plan`.

    `on_fault` hears of each fault that is retried, and `on_prepared` of each role's settings.
    """

    def __init__(
        self,
        plan: Plan,
        instruments: Instruments,
        *,
        on_fault: Callable[[InstrumentError], None],
        on_prepared: Callable[[Station, Mapping[str, object]], None],
    ) -> None:
        self._plan = plan
        self._instruments = instruments
        self._on_fault = on_fault
        self._on_prepared = on_prepared
        self._source = Station("source", instruments.source)
        self._carriage = Station("carriage", instruments.carriage)
        self._readout = Station("readout", instruments.readout)
        self._changer = Station("changer", instruments.changer)
        self.stations: list[Station] = [self._source, self._carriage, self._readout, self._changer]
        shortest = float(plan.fixture.guide.wavelength(max(plan.frequencies)))
        self._tolerance = _POSITION_TOLERANCE * shortest
        self._prepared: set[str] = set()
        # None is unknown.
        self._sample: str | None = None
        self._frequency: float | None = None
        self._rf: bool | None = None
        self._target: float | None = None

    def connect(self, station: Station) -> None:
        """Identify an instrument. Nothing moves, and no RF comes on."""
        self._persist(station, lambda: None)

    def verify(self, station: Station) -> None:
        """Check the plan against an instrument's limits. Nothing moves, and no RF comes on."""
        self._persist(station, lambda: check_limits(station, self._plan))

    def prepare(self) -> None:
        """Set up every instrument, with RF off. A carriage may home."""
        if not self._instruments.is_manual("source"):
            self.switch_off()
        for station in self.stations:
            self._persist(station, lambda station=station: self._prepare(station))

    def present(self, load: Load) -> None:
        """Mount the sample if it is not in place, with RF off; then tune and switch on."""
        if self._sample != load.sample:
            self.switch_off()
            self._sample = None
            self._persist(self._changer, lambda: self._mount(load))
        if not self._rf or self._frequency != load.frequency:
            self._persist(self._source, lambda: self._emit(load.frequency))

    def switch_off(self) -> None:
        """Return once RF is off."""
        if self._rf is not False:
            self._persist(self._source, lambda: self._switch(on=False))

    def read_at(self, target: float) -> tuple[float, float]:
        """The position (m) that the probe reached, and the detector's voltage (V) there."""
        position = self._persist(self._carriage, lambda: self._approach(target))
        return position, self._persist(self._readout, self._read)

    def shut_down(self) -> list[str]:
        """Make the bench safe and disconnect. Returns what is left for a person to do."""
        left = make_safe(self._source, self._carriage)
        for station in self.stations:
            station.close()
        if self._instruments.is_manual("source") and self._rf is not False and self._prepared:
            left.insert(0, "Switch the RF off.")
        return left

    def _persist(self, station: Station, step: Callable[[], T]) -> T:
        def attempt() -> T:
            if not station.is_open:
                station.open()
                if station.role in self._prepared:
                    self._prepare(station)
            return step()

        def recover(fault: InstrumentError) -> None:
            station.close()
            self._on_fault(fault)

        return persist(attempt, recover, retries=self._plan.retries, wait=self._plan.retry_wait)

    def _prepare(self, station: Station) -> None:
        if station is self._source:
            self._frequency = self._rf = None
        if station is self._carriage:
            self._target = None
            with station.doing("stop"):
                self._carriage.driver.stop()
        settings = station.prepare()
        self._prepared.add(station.role)
        self._on_prepared(station, settings)

    def _mount(self, load: Load) -> None:
        with self._changer.doing("mount"):
            self._changer.driver.mount(load.sample, load.length, load.backing)
        self._sample = load.sample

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
