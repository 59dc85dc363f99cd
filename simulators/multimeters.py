"""Keysight and Keithley multimeters, each with its input on the detector."""

import re
import time
from typing import ClassVar

from .rig import Rig
from .scpi import Choice, Number, ScpiError, ScpiInstrument, Setting, Switch

_RANGES = (0.1, 1.0, 10.0, 100.0, 1000.0)
_OVERLOAD = 9.9e37
_MAINS = 50.0  # Hz


class HP34401A(ScpiInstrument):
    """Acts as on GPIB when on a TCP port, and as on RS-232 when on a pseudo-terminal."""

    OPERATION = r"READ\?|MEAS|INIT"
    FAULTS = (*ScpiInstrument.FAULTS, "overload")
    IDENTITY = "HEWLETT-PACKARD,34401A,0,11-5-3"
    IMPLIED = re.compile(r"^SENS:|:DC\b")
    NUMBER_FORMAT = "+.8E"
    AUTOZERO, NULL, NULL_VALUE = "ZERO:AUTO", "CALC:STAT", "CALC:NULL:OFFS"
    SETTINGS: ClassVar[dict[str, Setting]] = {
        "FUNC": Choice("VOLT", "VOLT:AC VOLT:RAT CURR CURR:AC RES FRES FREQ PER CONT DIOD"),
        "VOLT:RANG": Number(10.0, 0.0, 1000.0),
        "VOLT:RANG:AUTO": Switch(True),
        "VOLT:NPLC": Number(10.0, 0.02, 100.0),
        "VOLT:RES": Number(1e-5, 3e-8, 0.1),
        "DET:BAND": Number(20.0, 3.0, 200.0),
        "ZERO:AUTO": Switch(True),
        "INP:IMP:AUTO": Switch(),
        "CALC:STAT": Switch(),
        "CALC:NULL:OFFS": Number(0.0, -1200.0, 1200.0),
        "TRIG:SOUR": Choice("IMM", "BUS EXT"),
        "TRIG:DEL": Number(0.0, 0.0, 3600.0),
        "TRIG:DEL:AUTO": Switch(True),
        "TRIG:COUN": Number(1, 1, 512),
        "SAMP:COUN": Number(1, 1, 512),
        "DISP": Switch(True),
        "SYST:BEEP:STAT": Switch(True),
    }

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._remote = not rig.setup.serial
        self.terminator = "\r\n" if rig.setup.serial else "\n"
        self._stored: list[str] = []
        self.actions |= {
            "READ?": self._read,
            "MEAS:VOLT?": lambda: self.reset() or self._read(),
            "CONF:VOLT": self.reset,
            "INIT": self._initiate,
            "FETC?": self._fetch,
            "DATA:POIN?": lambda: f"{len(self._stored):+d}",
            "SYST:REM": lambda: self._set_remote(True),
            "SYST:RWL": lambda: self._set_remote(True),
            "SYST:LOC": lambda: self._set_remote(False),
            "SYST:BEEP": lambda: None,
            "SYST:VERS?": lambda: "1991.0",
            "ROUT:TERM?": lambda: "FRON",
        }

    def store(self, header: str, argument: str) -> None:
        if header == "FUNC":
            argument = self.IMPLIED.sub("", argument.upper())
        elif header == "ZERO:AUTO" and argument.upper() == "ONCE":
            argument = "OFF"
        super().store(header, argument)
        if header == "VOLT:RANG":
            self.values[header] = next(top for top in _RANGES if top >= self.values[header])
            self.values["VOLT:RANG:AUTO"] = False

    def recall(self, header: str) -> str:
        text = super().recall(header)
        return f'"{text}"' if header == "FUNC" else text

    def _set_remote(self, remote: bool) -> None:
        if not self.rig.setup.serial:
            raise ScpiError(514)
        self._remote = remote

    def _read(self) -> str:
        if self.values["TRIG:SOUR"] != "IMM":
            raise ScpiError(-214)
        self._initiate()
        return self._fetch()

    def _initiate(self) -> None:
        if not self._remote:
            raise ScpiError(550)
        count = min(int(self.values["SAMP:COUN"] * self.values["TRIG:COUN"]), 512)
        self._stored = [format(self._measure(), self.NUMBER_FORMAT) for _ in range(count)]

    def _fetch(self) -> str:
        if not self._stored:
            raise ScpiError(-230)
        return ",".join(self._stored)

    def _measure(self) -> float:
        values, setup = self.values, self.rig.setup
        conversions = 2 if values[self.AUTOZERO] else 1
        self.busy += setup.delay + setup.lag(conversions * values["VOLT:NPLC"] / _MAINS)
        signal = self.rig.level(time.perf_counter()).dc if values["FUNC"] == "VOLT" else 0.0
        voltage = self.rig.sample(signal).real
        top = _RANGES[-1] if values["VOLT:RANG:AUTO"] else values["VOLT:RANG"]
        if self.faults.take("overload") or abs(voltage) > 1.2 * top:
            return _OVERLOAD
        return voltage - values[self.NULL_VALUE] * values[self.NULL]


class Keysight34461A(HP34401A):
    """Has no remote mode to select, and rounds an integration time up to one that it offers."""

    IDENTITY = "Agilent Technologies,34461A,SIMULATED,A.01.08-02.22-00.08-00.35-01-01"
    CYCLES: ClassVar[tuple[float, ...]] = (0.02, 0.2, 1.0, 10.0, 100.0)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._remote = True
        del self.actions["SYST:REM"], self.actions["SYST:RWL"]

    def store(self, header: str, argument: str) -> None:
        super().store(header, argument)
        if header == "VOLT:NPLC":
            self.values[header] = next(n for n in self.CYCLES if n >= self.values[header])


class Keysight34465A(Keysight34461A):
    """Offers one more integration time."""

    IDENTITY = "Keysight Technologies,34465A,SIMULATED,A.03.01-03.15-03.01-00.52-04-02"
    CYCLES = (0.02, 0.06, 0.2, 1.0, 10.0, 100.0)


class Keithley2000(HP34401A):
    """Runs freely from power-on, and may put a unit after its readings."""

    IDENTITY = "KEITHLEY INSTRUMENTS INC.,MODEL 2000,SIMULATED,A17  /A02  "
    CODE_FORMAT = "d"
    AUTOZERO, NULL, NULL_VALUE = "SYST:AZER:STAT", "VOLT:REF:STAT", "VOLT:REF"
    SETTINGS: ClassVar[dict[str, Setting]] = {
        header: HP34401A.SETTINGS[header]
        for header in ("FUNC", "VOLT:RANG", "VOLT:RANG:AUTO", "TRIG:SOUR", "TRIG:COUN", "SAMP:COUN")
    } | {
        "VOLT:NPLC": Number(1.0, 0.01, 10.0),
        "SYST:AZER:STAT": Switch(True),
        "VOLT:REF": Number(0.0, -1010.0, 1010.0),
        "VOLT:REF:STAT": Switch(),
        "VOLT:AVER:STAT": Switch(),
        "INIT:CONT": Switch(True),
        "FORM:ELEM": Choice("READ,UNIT", "READ"),
    }

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._remote = True
        self.terminator = "\r" if rig.setup.serial else "\n"

    def recall(self, header: str) -> str:
        return super().recall(header).replace('"VOLT"', '"VOLT:DC"')

    def _read(self) -> str:
        if self.values["INIT:CONT"]:
            self._errors.append(-213)
        return super()._read() + "VDC" * (self.values["FORM:ELEM"] != "READ")
