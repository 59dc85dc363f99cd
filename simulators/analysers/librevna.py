"""The SCPI server of the LibreVNA's program."""

import re
from typing import ClassVar

from ..scpi import Choice, Number, ScpiError
from .front_end import FrontEnd
from .scpi_analyser import ScpiAnalyser

_COMMAND_ERROR = 32


class LibreVNA(ScpiAnalyser):
    """Text only, to six digits. It has no error queue, and answers a failed query with silence."""

    IDENTITY = "LibreVNA,LibreVNA-GUI,SIM00001,1.6.5"
    OPERATION = r"ACQ\w*:SINGLE TRUE"
    ONE_CLIENT = True
    AXIS = ("VNA:FREQ:STAR", "VNA:FREQ:STOP", "VNA:ACQ:POIN")
    CORRECTION = "correction"
    IMPLIED = re.compile("^$")
    NUMBER_FORMAT = ".12g"
    TRACES: ClassVar = {"S11": "S11", "S21": "S21"}
    SETTINGS: ClassVar = {
        "DEV:MODE": Choice("VNA", "SA GEN"),
        "VNA:SWE": Choice("FREQ", "POW"),
        "VNA:FREQ:STAR": Number(1e6, 1e5, 6e9),
        "VNA:FREQ:STOP": Number(6e9, 1e5, 6e9),
        "VNA:ACQ:POIN": Number(501, 2, 4501),
        "VNA:ACQ:IFBW": Number(1e4, 10, 5e4),
        "VNA:ACQ:AVG": Number(4, 1, 99),
        "VNA:STIM:LVL": Number(-10, -42, -10),
    }

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self.values |= {"single": False, "running": True}
        self._status, self._overloaded = 0, False
        self.actions = {name: self.actions[name] for name in ("*IDN?", "*OPC?")}
        self.handlers = {
            r"\*ESR\?": self._refusals,
            r"\*CLS": lambda _: setattr(self, "_status", 0),
            r"VNA:SWE\?": lambda _: {"FREQ": "FREQUENCY", "POW": "POWER"}[self.values["VNA:SWE"]],
            r"VNA:TRAC:LIST\?": lambda _: ",".join(self.traces),
            r"VNA:TRAC:NEW": lambda name: self.define(name, "S11"),
            r"VNA:TRAC:PAR": self._set_parameter,
            r"VNA:TRAC:DEL": self.delete,
            r"VNA:TRAC:DATA\?": self._read,
            r"VNA:ACQ:SING": self._set_single,
            r"VNA:ACQ:SING\?": lambda _: _truth(self.values["single"]),
            r"VNA:ACQ:(RUN|STOP)": lambda word, _: self.values.update(running=word == "RUN"),
            r"VNA:ACQ:RUN\?": lambda _: _truth(self.values["running"]),
            r"VNA:ACQ:FIN\?": lambda _: _truth(not self.time_left),
            r"VNA:CAL:ACT\?": lambda _: "None" if self.correction == "off" else "SOLT_12",
            r"VNA:CAL:ACT": self._activate,
            r"VNA:CAL:RES": lambda _: self.values.update({self.CORRECTION: False}),
            r"DEV:STA:ADC\?": lambda _: _truth(self._overloaded),
        }

    @property
    def free_running(self) -> bool:
        return self.values["running"] and not self.values["single"]

    @property
    def averages(self) -> int:
        return int(self.values["VNA:ACQ:AVG"])

    def command(self, header: str, argument: str) -> str | None:
        try:
            return super().command(header, argument)
        except ScpiError:
            self._status |= _COMMAND_ERROR
            return None

    def _activate(self, kind: str) -> None:
        if kind != "SOLT_12":
            raise ScpiError(-224)
        self.values[self.CORRECTION] = True
        self.changed(self.CORRECTION)

    def _refusals(self, _: str) -> str:
        status, self._status = self._status, 0
        return str(status)

    def _set_parameter(self, argument: str) -> None:
        name, _, parameter = argument.partition(" ")
        self.define(self.known(name), parameter)

    def _set_single(self, argument: str) -> None:
        single = Choice("TRUE", "FALS").parse(argument) == "TRUE"
        self.values |= {"single": single, "running": self.values["running"] and not single}
        if single:
            # An overloaded converter gives ordinary numbers; only the flag tells.
            self._overloaded, self.averaged = bool(self.faults.take("overload")), 0
            for _ in range(self.averages):
                self.start_sweep()

    def _read(self, name: str) -> str:
        values = self.data(self.traces[self.known(name)]) * (0.8 if self._overloaded else 1)
        if not values.any():
            return "EMPTY"
        points = zip(self.frequencies.tolist(), values.tolist(), strict=True)
        return ",".join(f"[{hertz:g},{s.real:g},{s.imag:g}]" for hertz, s in points)


def _truth(value: bool) -> str:
    return "TRUE" if value else "FALSE"
