"""HP 8350B sweep oscillator with an 83500-series plug-in."""

from collections.abc import Mapping
from dataclasses import dataclass

from ....models.units import Seconds
from ...errors import InstrumentError
from .base import POWER_TOLERANCE, SourceDriver

_READBACK = r"[+-]\d\.\d{5}E[+-]\d\d"
# The plug-in tunes in steps of some hundred kilohertz.
_FREQUENCY_STEP = 0.5e6  # Hz
_VERNIER_STEP = 0.1e6  # Hz
_SQUARE_WAVES = (27.8e3, 1e3)  # Hz; a jumper inside selects the second
_ANY_PLUG_IN = (10e6, 50e9)  # Hz


@dataclass(kw_only=True, eq=False)
class HP8350B(SourceDriver):
    """HP 8350B. It has no error queue, and cannot read back its RF switch or its modulation.

    modulation: switch the output with a square wave, as a lock-in needs.
    preset: clear a display multiplier by a preset, which may switch RF on for a moment.
    """

    modulation: bool = True
    settling: Seconds = 0.5
    preset: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._band: tuple[float, ...] = ()

    @property
    def modulation_rates(self) -> tuple[float, ...]:
        return _SQUARE_WAVES if self.modulation else ()

    def identify(self) -> str:
        return self.link.identify("OI", r"[0O]?8350", fence="OPCW")

    def check(self, lowest: float, highest: float) -> None:
        """Refuse a band (Hz) that no plug-in covers. Changes nothing.

        This plug-in's limits show only when it is tuned, so `prepare` tries them.
        """
        bottom, top = _ANY_PLUG_IN
        if lowest / self.multiplier < bottom:
            raise self._out_of_band(lowest, bottom)
        if highest / self.multiplier > top:
            raise self._out_of_band(highest, top)
        self._band = (lowest, highest)

    def prepare(self) -> Mapping[str, object]:
        """Set up with RF off. Raises `InputError` if the checked band or the power is refused."""
        self._neutralise()
        for frequency in self._band:
            drive = frequency / self.multiplier
            found = self._enter("CW", drive, "HZ")
            if abs(found - drive) > _FREQUENCY_STEP:
                raise self._out_of_band(frequency, found)
        self._band = ()
        found = self._enter("PL", self.power, "DM")
        if abs(found - self.power) > POWER_TOLERANCE:
            raise self._out_of_power(found)
        self.link.write("MD1" if self.modulation else "MD0")
        return self._settings()

    def rf_off(self) -> None:
        """Switch the output off, even after a failure."""
        self._rescue("RF0")
        self._send("RF0")

    def _switch_on(self) -> None:
        self._send("RF1")

    def _set_frequency(self, drive: float) -> None:
        self._apply("CW", drive, "HZ", _FREQUENCY_STEP)

    def _neutralise(self) -> None:
        """Switch RF off, and undo all that comes between CW and the true frequency."""
        self.rf_off()
        if self.preset:
            self._send("IP RF0")
        else:
            self._clear_display_shift()
        for vernier_or_offset in ("VR", "SHVR"):
            self._apply(vernier_or_offset, 0, "MZ", _VERNIER_STEP)

    def _clear_display_shift(self) -> None:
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
    return f"{function} {value:.{2 if unit == 'DM' else 0}f} {unit}"
