"""What all signal sources share."""

import time
from abc import abstractmethod
from dataclasses import dataclass

from ....analysis.quantities import format_frequency
from ....models.errors import InputError, require_positive
from ....models.units import Dbm, Seconds
from ..base import Driver


@dataclass(kw_only=True, eq=False)
class SourceDriver(Driver):
    """A source that gives `power` at its connector, to an external frequency `multiplier`.

    modulation: switch the output with a square wave, as a lock-in needs.
    settling: the wait after tuning and after switching on.
    """

    power: Dbm
    multiplier: int = 1
    modulation: bool = True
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
