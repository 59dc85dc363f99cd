"""The whole virtual bench."""

from typing import Any

from .changer import Changer
from .config import Setup
from .esp300 import ESP300, ESP301
from .generators import E8257D, SMA100B, SMB100A
from .hp8350b import HP8350B
from .instrument import Instrument
from .line import Load
from .lock_ins import SR830, SR860, SR865
from .multimeters import HP34401A, Keithley2000, Keysight34461A, Keysight34465A
from .rig import FUNDAMENTAL, NOMINAL_POWER, Rig
from .served import ServedBench
from .tables import driver_keys, has_lock_in
from .zaber import Zaber

_MODELS: dict[str, type[Instrument]] = {
    "e8257d": E8257D,
    "sma100b": SMA100B,
    "smb100a": SMB100A,
    "hp8350b": HP8350B,
    "esp300": ESP300,
    "esp301": ESP301,
    "zaber": Zaber,
    "sr830": SR830,
    "sr860": SR860,
    "sr865": SR865,
    "34401a": HP34401A,
    "34461a": Keysight34461A,
    "34465a": Keysight34465A,
    "keithley2000": Keithley2000,
    "simulated": Changer,
}


class VirtualBench(ServedBench):
    """Serves a source, a carriage, a readout and a changer for the length of a `with` block.

    `resources` then holds the VISA resource string of each role. Units are SI.
    """

    def __init__(self, setup: Setup | None = None) -> None:
        self.setup = setup or Setup()
        self._rig = Rig(self.setup)
        models = {role: _MODELS[keys["driver"]] for role, keys in driver_keys(self.setup).items()}
        serial = ("carriage", "readout") if self.setup.serial else ()
        super().__init__({role: model(self._rig) for role, model in models.items()}, serial)

    def __repr__(self) -> str:
        return f"VirtualBench({self.setup!r})"

    @property
    def tables(self) -> dict[str, dict[str, Any]]:
        """For each role, the bench-file table that drives it."""
        keys = driver_keys(self.setup)
        return {
            role: {"driver": keys[role]["driver"], "resource": resource} | keys[role]
            for role, resource in self.resources.items()
        }

    @property
    def rf_on(self) -> bool:
        """Whether the source's output is on."""
        return self._rig.drive.on

    @property
    def frequency(self) -> float:
        """In the guide, after the multiplier."""
        return self._rig.drive.frequency * self.setup.multiplier

    @property
    def moving(self) -> bool:
        """Whether the carriage is in motion."""
        with self._lock:
            return self._rig.stage.moving

    @property
    def position(self) -> float:
        """Of the carriage, on its scale."""
        with self._lock:
            return self._rig.stage.position

    @property
    def mounted(self) -> tuple[float | None, float]:
        """The sample's length (None for the reference short) and its backing."""
        return self._rig.load

    def true_voltage(
        self,
        position: float,
        *,
        frequency: float,
        length: float | None = None,
        backing: float = 0.0,
    ) -> float:
        """A reading without noise or drift, taken as `tables` says and approached from below."""
        voltage = self._rig.detected(Load(length, backing), frequency, position, NOMINAL_POWER)
        return voltage * (FUNDAMENTAL if has_lock_in(self.setup) else 1) + self.setup.offset
