"""What all signal sources share."""

import time
from abc import abstractmethod
from dataclasses import dataclass

from ....analysis.quantities import format_frequency
from ....models.errors import InputError, require_positive
from ....models.units import Dbm, Seconds
from ..base import Driver

FREQUENCY_UNITS = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}
# How far a power read back may lie from the one set, in dB: the step of a coarse source.
POWER_TOLERANCE = 0.1


@dataclass(kw_only=True, eq=False)
class SourceDriver(Driver):
    """A signal source.

    power: at its connector. Keep it within what your multiplier can take.
    multiplier: of the external frequency multiplier.
    settling: the wait after tuning and after switching on.
    """

    power: Dbm
    multiplier: int = 1
    settling: Seconds = 0.1

    ROLE = "source"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("multiplier", self.multiplier >= 1, "1 or more")
        self._require_wait("settling")

    def tune(self, frequency: float) -> None:
        """Set and verify `frequency` (Hz, in the guide), and wait for it to settle."""
        require_positive("frequency", frequency)
        self._set_frequency(frequency / self.multiplier)
        time.sleep(self.settling)

    def rf_on(self) -> None:
        """Switch the output on, and wait for it to settle."""
        self._switch_on()
        time.sleep(self.settling)

    @property
    @abstractmethod
    def modulation_rates(self) -> tuple[float, ...]:
        """The rates (Hz) that its square wave may have, the likeliest first. Empty if unknown."""

    @abstractmethod
    def _set_frequency(self, drive: float) -> None:
        """Set and verify the frequency (Hz) at the connector."""

    @abstractmethod
    def _switch_on(self) -> None:
        """Switch the output on."""

    def _settings(self) -> dict[str, object]:
        return {
            "power_dbm": self.power,
            "multiplier": self.multiplier,
            "settling_s": self.settling,
            "modulation_hz": next(iter(self.modulation_rates), None),
        }

    def _out_of_band(self, frequency: float, limit: float) -> InputError:
        return InputError(
            f"{format_frequency(frequency)} needs {format_frequency(frequency / self.multiplier)} "
            f"from the source, which stops at {format_frequency(limit)}. "
            f"Check the frequencies and the multiplier, now {self.multiplier}."
        )

    def _out_of_power(self, limit: float) -> InputError:
        return InputError(
            f"The source is asked for {self.power:g} dBm, but its range or its own power limit "
            f"stops at {limit:g} dBm. Change the power in the bench file."
        )
