"""Multimeters: the Keysight (HP) 34401A and its successors, and the Keithley 2000."""

import time
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal

from ....models.units import Seconds, Volts
from .. import scpi
from ..base import Driver, Interface, one_of
from .detector import Polarity, signed_reading

_RANGES = (0.1, 1, 10, 100, 1000)
_KEYSIGHT = r"HEWLETT-PACKARD,34401A,|(Agilent|Keysight) Technologies, ?344(1[01]|6[015]|70)A,"
# Strict, so that the tail of a broken reply is no reading.
_READING = r"[+-]\d\.\d{6,}E[+-]\d\d"


@dataclass(kw_only=True, eq=False)
class _Multimeter(Driver):
    """Reads the detector's DC voltage.

    nplc: the integration time, in mains cycles.
    range: a fixed full scale; by default the meter chooses.
    polarity: of the detector. Readings of a negative one are inverted.
    settling: the wait before each reading.
    interface: the instrument's port in use, if the resource string misleads.
    """

    nplc: float = 10
    range: Volts | None = None
    polarity: Polarity = "positive"
    settling: Seconds = 0.02
    interface: Interface | None = None

    ROLE = "readout"
    # With autozero, a reading takes several conversions; 50 Hz mains make them slowest.
    SECONDS_PER_CYCLE: ClassVar[float]

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("range", self.range in (None, *_RANGES), f"{one_of(_RANGES)} V")
        self._require_wait("settling")

    @abstractmethod
    def _own_settings(self) -> Mapping[str, bool | str]:
        """Those that differ between makers."""

    def prepare(self) -> Mapping[str, object]:
        """Reset, which ends any null, trigger or function left by others, and set up."""
        link = self.link
        link.query("*RST;*CLS;*OPC?", r"\+?1")
        link.query("FUNC?", '"VOLT(:DC)?"')
        if self.range:
            scpi.apply(link, "VOLT:DC:RANG", self.range)
        shared = {"VOLT:DC:RANG:AUTO": not self.range, "VOLT:DC:NPLC": self.nplc}
        for header, value in {**shared, **self._own_settings()}.items():
            scpi.apply(link, header, value)
        return {
            "nplc": self.nplc,
            "range_v": self.range,
            "polarity": self.polarity,
            "settling_s": self.settling,
        }

    def read(self) -> float:
        """The detector's voltage in V."""
        if self.settling:
            time.sleep(self.settling)
        reply = self.link.query("READ?", _READING, extra_time=self.nplc * self.SECONDS_PER_CYCLE)
        scpi.require_no_error(self.link, "READ?", retry=True)
        return signed_reading(float(reply[0]), "V", self.polarity, "READ?", self.link.failure)


@dataclass(kw_only=True, eq=False)
class HP34401A(_Multimeter):
    """Keysight (HP) 34401A."""

    stop_bits: Literal[1, 2] = 2

    SECONDS_PER_CYCLE = 2.1 / 50
    CYCLES: ClassVar[tuple[float, ...]] = (0.02, 0.2, 1, 10, 100)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("nplc", self.nplc in self.CYCLES, one_of(self.CYCLES))

    def identify(self) -> str:
        if self._on_rs232(self.interface):
            self.link.write("SYST:REM")
        return scpi.identify(self.link, _KEYSIGHT)

    def _own_settings(self) -> Mapping[str, bool | str]:
        # 10 MΩ on every range, so that ranging does not change the detector's load.
        return {"ZERO:AUTO": True, "INP:IMP:AUTO": False, "TRIG:SOUR": "IMM", "CALC:STAT": False}


@dataclass(kw_only=True, eq=False)
class Keysight34461A(HP34401A):
    """Keysight 34460A, 34461A, 34465A, 34470A, 34410A or 34411A."""

    # Of any of them. Reading the setting back shows whether this one has it.
    CYCLES = (0.001, 0.002, 0.006, 0.02, 0.06, 0.2, 1, 2, 10, 100)

    def _on_rs232(self, interface: Interface | None) -> bool:
        return False


@dataclass(kw_only=True, eq=False)
class Keithley2000(_Multimeter):
    """Keithley 2000. On RS-232, set it to end its replies with CR."""

    SECONDS_PER_CYCLE = 3.3 / 50

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("nplc", 0.01 <= self.nplc <= 10, "from 0.01 to 10")

    def identify(self) -> str:
        return scpi.identify(self.link, r"KEITHLEY INSTRUMENTS INC\.,MODEL 2000,")

    def _reply_end(self) -> str:
        return "\r" if self._on_rs232(self.interface) else "\n"

    def _own_settings(self) -> Mapping[str, bool | str]:
        return {
            "SYST:AZER:STAT": True,
            "VOLT:DC:REF:STAT": False,
            "VOLT:DC:AVER:STAT": False,
            # Else READ? gives a value from before the move.
            "INIT:CONT": False,
            "TRIG:SOUR": "IMM",
            "FORM:ELEM": "READ",
        }
