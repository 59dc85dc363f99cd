"""Keysight (HP, Agilent) 34401A multimeter."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ....models.units import Seconds, Volts
from .. import scpi
from ..base import Driver, Interface, one_of

_READING = r"[+-]\d\.\d{8}E[+-]\d\d"
_RANGES = (0.1, 1, 10, 100, 1000)
_OVERRANGE = 1.2  # of full scale; beyond it the meter reports 9.9e37
_CYCLES = (0.02, 0.2, 1, 10, 100)
# With autozero, a reading takes two conversions; 50 Hz mains make them slowest.
_SECONDS_PER_CYCLE = 2.1 / 50
# No detector's offset is this large, so its polarity is the other one.
_REVERSED = -1e-3  # V


@dataclass(kw_only=True, eq=False)
class HP34401A(Driver):
    """Reads the detector's DC voltage.

    nplc: the integration time, in mains cycles.
    range: a fixed full scale; by default the meter chooses.
    polarity: of the detector. Readings of a negative one are inverted.
    settling: the wait before each reading.
    interface: the instrument's port in use, if the resource string misleads.
    """

    nplc: float = 10
    range: Volts | None = None
    polarity: Literal["positive", "negative"] = "positive"
    settling: Seconds = 0.02
    interface: Interface | None = None
    stop_bits: Literal[1, 2] = 2

    ROLE = "readout"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("nplc", self.nplc in _CYCLES, one_of(_CYCLES))
        self._require("range", self.range in (None, *_RANGES), f"{one_of(_RANGES)} V")
        self._require_wait("settling")

    def identify(self) -> str:
        if self._on_rs232(self.interface):
            self.link.write("SYST:REM")
        return scpi.identify(self.link, r"HEWLETT-PACKARD,34401A,")

    def prepare(self) -> Mapping[str, object]:
        """Reset, which ends any null, trigger or function left by others, and set up."""
        link = self.link
        link.query("*RST;*CLS;*OPC?", r"\+?1")
        link.query("FUNC?", '"VOLT"')
        if self.range:
            scpi.apply(link, "VOLT:DC:RANG", self.range)
        settings = {
            "VOLT:DC:RANG:AUTO": not self.range,
            "VOLT:DC:NPLC": self.nplc,
            "ZERO:AUTO": True,
            # 10 MΩ on every range, so that ranging does not change the detector's load.
            "INP:IMP:AUTO": False,
            "TRIG:SOUR": "IMM",
            "CALC:STAT": False,
        }
        for header, value in settings.items():
            scpi.apply(link, header, value)
        return {
            "nplc": self.nplc,
            "range_v": self.range,
            "polarity": self.polarity,
            "settling_s": self.settling,
        }

    def read(self) -> float:
        """The detector's voltage in V."""
        link = self.link
        if self.settling:
            time.sleep(self.settling)
        voltage = float(link.query("READ?", _READING, extra_time=self.nplc * _SECONDS_PER_CYCLE)[0])
        scpi.require_no_error(link, "READ?", retry=True)
        if abs(voltage) > _OVERRANGE * _RANGES[-1]:
            raise link.failure("READ?", "it is overloaded. Raise its range, or lower the power.")
        signed = voltage if self.polarity == "positive" else -voltage
        if signed < _REVERSED:
            cause = f"it reads {voltage:.3g} V, but its polarity is set to {self.polarity!r}."
            raise link.failure("READ?", f"{cause} Change that key.", retry=False)
        return signed
