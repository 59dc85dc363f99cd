"""SCPI signal generators: Keysight E8257D, and Rohde & Schwarz SMA100B and SMB100A."""

import re
import time
from abc import abstractmethod
from typing import ClassVar

from .rig import Drive, Rig
from .scpi import Choice, Number, ScpiInstrument, Setting, Switch

_FREQUENCY = Number(1e9, 250e3, 20e9)
_POWER = Number(-30.0, -135.0, 20.0)
_SHARED: dict[str, Setting] = {
    "FREQ": _FREQUENCY,
    "FREQ:MODE": Choice("CW", "FIX SWE LIST"),
    "FREQ:MULT": Number(1.0, 1e-3, 1e3),
    "FREQ:OFFS": Number(0.0, -200e9, 200e9),
    "FREQ:STAR": _FREQUENCY,
    "FREQ:STOP": _FREQUENCY,
    "FREQ:CENT": _FREQUENCY,
    "POW": _POWER,
    "POW:OFFS": Number(0.0, -100.0, 100.0),
    "POW:STAR": _POWER,
    "POW:STOP": _POWER,
    "OUTP": Switch(),
    "PULM": Switch(),
    "AM": Switch(),
    "FM": Switch(),
    "SWE:POIN": Number(2, 2, 65535),
    "SWE:DWEL": Number(2e-3, 1e-3, 100.0),
}

_DUTY_TOLERANCE = 0.01  # Of a pulse that counts as a square wave.


class _Generator(ScpiInstrument):
    """`FREQ` and `POW` are the displayed values, which a multiplier and offsets shift."""

    OPERATION = r"FREQ(UENCY)?(:CW|:FIX(ED)?)? +[\d+.]"
    IMPLIED = re.compile(r"^SOUR:|(?<!LFO):(CW|FIX|LEV|IMM|AMPL|STAT|NEXT)\b")

    @abstractmethod
    def _modulation(self) -> float:
        """The rate (Hz) of the square wave, or 0."""

    def setting(self, header: str) -> Setting:
        if header not in ("FREQ", "POW"):
            return super().setting(header)
        gain, offset = self._display(header)
        connector = _FREQUENCY if header == "FREQ" else _POWER
        return Number(*(value * gain + offset for value in connector))

    def store(self, header: str, argument: str) -> None:
        frequency, power = self._connector("FREQ"), self._connector("POW")
        super().store(header, argument)
        if header in ("FREQ:MULT", "FREQ:OFFS", "POW:OFFS"):
            for name, value in (("FREQ", frequency), ("POW", power)):
                gain, offset = self._display(name)
                self.values[name] = value * gain + offset

    def execute(self, line: str) -> list[str]:
        reply = super().execute(line)
        values = self.values
        fixed = values["FREQ:MODE"] in ("CW", "FIX")
        frequency = self._connector("FREQ") if fixed else values["FREQ:STAR"]
        power = min(self._connector("POW"), values.get("POW:LIM", _POWER.highest))
        self.rig.feed(Drive(values["OUTP"], frequency, power, self._modulation()))
        return reply

    def _display(self, header: str) -> tuple[float, float]:
        return self.values.get(f"{header}:MULT", 1.0), self.values[f"{header}:OFFS"]

    def _connector(self, header: str) -> float:
        gain, offset = self._display(header)
        return (self.values[header] - offset) / gain


class E8257D(_Generator):
    """Keysight E8257D with the 20 GHz, attenuator and pulse options."""

    IDENTITY = "Agilent Technologies, E8257D, SIMULATED, C.06.28"
    NUMBER_FORMAT = "+.13E"
    SETTINGS: ClassVar[dict[str, Setting]] = _SHARED | {
        "OUTP:MOD": Switch(True),
        "PULM:SOUR": Choice("INT", "EXT SCAL"),
        "PULM:SOUR:INT": Choice("FRUN", "SQU TRIG DOUB GATE"),
        "PULM:INT:FREQ": Number(400.0, 0.1, 10e6),
        "AM:DEPT": Number(0.1, 0.0, 100.0),
        "AM:SOUR": Choice("INT", "INT2 EXT EXT2"),
        "AM:INT:FREQ": Number(400.0, 0.5, 1e6),
        "AM:INT:FUNC:SHAP": Choice("SINE", "TRI SQU RAMP NOIS DUAL SWEP"),
        "LFO:STAT": Switch(),
        "LFO:AMPL": Number(0.0, 0.0, 3.5),
        "LFO:SOUR": Choice("INT", "INT2 FUNC FUNC2"),
        "SWE:GEN": Choice("STEP", "ANAL"),
        "SWE:MODE": Choice("AUTO", "MAN"),
        "LIST:RETR": Switch(True),
        "SWE:CONT": Switch(),
    }

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self.actions["*OPT?"] = lambda: "520,1E1,UNU"
        self.actions["TSW"] = lambda: None
        self.actions["OUTP:SETT?"] = lambda: str(int(time.perf_counter() >= rig.settled_at))

    def _modulation(self) -> float:
        values = self.values
        square = values["PULM:SOUR"] == "INT" and values["PULM:SOUR:INT"] == "SQU"
        return values["PULM:INT:FREQ"] if square and values["PULM"] and values["OUTP:MOD"] else 0.0


class SMA100B(_Generator):
    """Rohde & Schwarz SMA100B, whose power limit acts silently and survives a reset."""

    IDENTITY = "Rohde&Schwarz,SMA100B,1419.8888K02/SIMULATED,5.40.102.30"
    NUMBER_FORMAT = ".15g"
    CODE_FORMAT = "d"
    SETTINGS: ClassVar[dict[str, Setting]] = _SHARED | {
        "POW:LIM": Number(30.0, -145.0, 30.0),
        "PULM:SOUR": Choice("INT", "EXT"),
        "PULM:MODE": Choice("SING", "DOUB PTR"),
        "PULM:PER": Number(10e-6, 20e-9, 100.0),
        "PULM:WIDT": Number(2e-6, 5e-9, 100.0),
    }

    def reset(self) -> None:
        limit = self.values["POW:LIM"]
        super().reset()
        self.values["POW:LIM"] = limit

    def _modulation(self) -> float:
        values = self.values
        pulsed = values["PULM"] and values["PULM:SOUR"] == "INT" and values["PULM:MODE"] == "SING"
        square = abs(values["PULM:WIDT"] / values["PULM:PER"] - 0.5) < _DUTY_TOLERANCE
        return 1 / values["PULM:PER"] if pulsed and square else 0.0


class SMB100A(SMA100B):
    """Rohde & Schwarz SMB100A. FREQ:MULT is left out, as a driver cannot count on it."""

    IDENTITY = "Rohde&Schwarz,SMB100A,1406.6000k02/SIMULATED,3.1.19.15-3.20.390.24"
    SETTINGS: ClassVar[dict[str, Setting]] = {
        header: setting for header, setting in SMA100B.SETTINGS.items() if header != "FREQ:MULT"
    }
