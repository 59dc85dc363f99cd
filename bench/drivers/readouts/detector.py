"""From a meter's number to the detector's voltage."""

from collections.abc import Callable
from typing import Literal, TypeAlias

from ...errors import InstrumentError

Polarity: TypeAlias = Literal["positive", "negative"]
ReadingUnit: TypeAlias = Literal["V", "mV", "W", "mW", "dBm"]

# Only ratios matter, so a power meter counts as a square-law detector that gives 1 V for 1 mW.
_VOLTS = {"V": 1.0, "mV": 1e-3, "W": 1e3, "mW": 1.0}
# In any unit, no detector gives this much. Meters report an overload as 9.9e37.
_OVERLOAD = 1200.0
# No detector's offset is this large, so its polarity is the other one.
_REVERSED = -1e-3  # V


def signed_reading(
    number: float,
    unit: ReadingUnit,
    polarity: Polarity,
    command: str,
    failure: Callable[..., InstrumentError],
) -> float:
    """`number` in V, made positive. Raises the `failure` of `command` if it is no true reading."""
    voltage = number if unit == "dBm" else number * _VOLTS[unit]
    if abs(voltage) > _OVERLOAD:
        raise failure(command, "it is overloaded. Raise its range, or lower the power.")
    if unit == "dBm":
        return 10 ** (number / 10)
    signed = voltage if polarity == "positive" else -voltage
    if signed < _REVERSED:
        cause = f"it reads {number:.3g} {unit}, but its polarity is set to {polarity!r}."
        raise failure(command, f"{cause} Change that key.", retry=False)
    return signed
