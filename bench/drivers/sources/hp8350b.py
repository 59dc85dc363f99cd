"""HP 8350B sweep oscillator with an 83500-series plug-in."""

from collections.abc import Mapping
from dataclasses import dataclass

from ....models.units import Seconds
from ...errors import InstrumentError
from .base import SourceDriver

_READBACK = r"[+-]\d\.\d{5}E[+-]\d\d"
# The plug-in tunes in steps of some hundred kilohertz.
_FREQUENCY_STEP = 0.5e6  # Hz
_POWER_STEP = 0.1  # dB
_SQUARE_WAVE = 27.8e3  # Hz


@dataclass(kw_only=True, eq=False)
class HP8350B(SourceDriver):
    """It has no error queue, so readback is the only check. RF and modulation have none.

    preset: clear a display multiplier by a preset, which may switch RF on for a moment.
    """

    settling: Seconds = 0.5
    preset: bool = False

    def identify(self) -> str:
        return self.link.identify("OI", r"[0O]?8350", fence="OPCW")

    def check(self, lowest: float, highest: float) -> None:
        """Try the band's ends (Hz) and the power with RF off, as it cannot report its limits."""
        self._neutralise()
        for frequency in (lowest, highest):
            drive = frequency / self.multiplier
            found = self._enter("CW", drive, "HZ")
            if abs(found - drive) > _FREQUENCY_STEP:
                raise self._out_of_band(frequency, found)
        found = self._enter("PL", self.power, "DM")
        if abs(found - self.power) > _POWER_STEP:
            raise self._out_of_power(found)

    def prepare(self) -> Mapping[str, object]:
        """Set up with RF off."""
        self._neutralise()
        self._apply("PL", self.power, "DM", _POWER_STEP)
        self.link.write("MD1" if self.modulation else "MD0")
        return self._settings() | {"modulation_hz": _SQUARE_WAVE if self.modulation else None}

    def rf_off(self) -> None:
        """Switch the output off, even after a failure."""
        self._rescue("RF0")
        self._send("RF0")

    def _switch_on(self) -> None:
        self._send("RF1")

    def _set_frequency(self, drive: float) -> None:
        self._apply("CW", drive, "HZ", _FREQUENCY_STEP)

    def _neutralise(self) -> None:
        """Switch RF off, and undo a display multiplier and offset, which change what CW means."""
        self.rf_off()
        if self.preset:
            self._send("IP RF0")
            return
        try:
            self._apply("SHFA", 1, "HZ", 0)
            self._apply("SHFB", 0, "HZ", 0)
        except InstrumentError as error:
            cause = f"{error.cause} If it does not know this code, set preset = true."
            raise self.link.failure(error.command, cause, retry=error.retry) from error

    def _send(self, command: str) -> None:
        """Send a command with no readback. A reply after it shows at least that it arrived."""
        self.link.write(command)
        self.link.query("OPCW", _READBACK)

    def _enter(self, function: str, value: float, unit: str) -> float:
        self.link.write(_entry(function, value, unit))
        return float(self.link.query(f"OP{function}", _READBACK)[0])

    def _apply(self, function: str, value: float, unit: str, tolerance: float) -> None:
        found = self._enter(function, value, unit)
        if abs(found - value) > tolerance:
            cause = f"the setting reads back as {found:g}."
            raise self.link.failure(_entry(function, value, unit), cause, retry=False)


def _entry(function: str, value: float, unit: str) -> str:
    return f"{function} {value:.{0 if unit == 'HZ' else 2}f} {unit}"
