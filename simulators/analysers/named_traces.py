"""Keysight's PNA and Rohde & Schwarz's ZNA, whose traces have names."""

from typing import ClassVar

import numpy as np

from ..scpi import Choice, Number, ScpiError, Switch, short_form
from .analyser import PARAMETERS
from .front_end import FrontEnd
from .scpi_analyser import ScpiAnalyser, sweep_settings, unquoted


class _NamedTraces(ScpiAnalyser):
    QUOTE: ClassVar[str]
    # What asks for uncorrected data, beside SDAT and FDAT.
    RAW: ClassVar[str]

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self.handlers |= {
            r"CALC:PAR:CAT(?::EXT)?\?": lambda _: self._quoted(
                ",".join(f"{name},{parameter}" for name, parameter in self.traces.items())
            ),
            r"CALC:PAR:SEL": lambda argument: self.select(unquoted(argument)[0]),
            r"CALC:PAR:SEL\?": lambda _: self._quoted(self.selected or ""),
            r"CALC:PAR:DEL": lambda argument: self.delete(unquoted(argument)[0]),
            r"CALC:PAR:DEL:ALL": self._delete_all,
            r"CALC:DATA\?": self._read,
            r"CALC:FORM": lambda argument: self.set_display(self.selected, argument),
            r"CALC:FORM\?": lambda _: self.display(self.selected),
        }

    def _quoted(self, text: str) -> str:
        return f"{self.QUOTE}{text}{self.QUOTE}"

    def _delete_all(self, _: str) -> None:
        for name in list(self.traces):
            self.delete(name)

    def _read(self, kind: str) -> str:
        if short_form(kind) == "FDAT":
            return self.encoded(self.displayed(self.selected))
        if short_form(kind) not in ("SDAT", self.RAW):
            raise ScpiError(-224)
        return self.encoded(self.data(raw=short_form(kind) == self.RAW))


class PNA(_NamedTraces):
    """With no trace selected, its CALC queries go unanswered."""

    IDENTITY = "Keysight Technologies,N5222B,SIM00001,A.13.95.09"
    OPERATION = r"SWE\w*:MODE (SING|GRO)"
    QUOTE, RAW = '"', "RDAT"
    TRACES: ClassVar = {"CH1_S11_1": "S11", "My filter": "S11"}
    SETTINGS: ClassVar = sweep_settings(26.5e9, 100_003) | {
        "TRIG:SOUR": Choice("IMM", "EXT MAN"),
        "SENS:SWE:MODE": Choice("CONT", "HOLD SING GRO"),
        "SENS:SWE:GRO:COUN": Number(1, 1, 2e6),
        "SENS:AVER:MODE": Choice("SWE", "POIN"),
        "MMEM:STOR:TRAC:FORM:SNP": Choice("AUTO", "RI"),
    }
    CONSTANTS: ClassVar = {
        "*OPT?": '"200"',
        "SYST:ACT:CHAN?": "1",
        "SYST:CHAN:CAT?": '"1"',
        "SYST:CAP:HARD:PORT:COUN?": "2",
        "DISP:WIND:CAT?": '"1,2"',
    }

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        indicators = {"off": "NONE", "on": "MAST", "interpolated": "INT"}
        self.handlers |= {
            r"CALC:PAR(?::DEF)?:EXT": self._add,
            r"CALC:PAR:MOD(?::EXT)?": lambda argument: self.define(
                self.known(self.selected), unquoted(argument)[0]
            ),
            r"DISP:WIND:TRAC\d*:FEED": lambda _: None,
            r"(?:CALC|SENS):X\?": lambda _: (
                self.known(self.selected) and self.encoded(self.frequencies)
            ),
            r"CALC:CORR:IND\?": lambda _: self.known(self.selected) and indicators[self.correction],
            r"CALC:DATA:SNP:PORT\?": self._touchstone_columns,
            r"CALC:PAR:MNUM": lambda number: self.select(self._numbered().get(number, "")),
            r"CALC:PAR:MNUM\?": lambda _: str(1 + [*self.traces].index(self.known(self.selected))),
            r"SYST:MEAS:CAT\?": lambda _: self._quoted(",".join(self._numbered())),
            r"CALC:MEAS(\d*):(X|DATA:SDAT)\?": self._read_by_number,
        }

    @property
    def free_running(self) -> bool:
        return self.values["SENS:SWE:MODE"] == "CONT" and self.values["TRIG:SOUR"] == "IMM"

    def command(self, header: str, argument: str) -> str | None:
        triggered = self.values["SENS:SWE:MODE"] in ("SING", "GRO")
        if triggered and self.values["TRIG:SOUR"] == "IMM" and not self.time_left:
            self.values["SENS:SWE:MODE"] = "HOLD"
        return super().command(header, argument)

    def store(self, header: str, argument: str) -> None:
        super().store(header, argument)
        if header == "SENS:SWE:MODE" and self.values["TRIG:SOUR"] == "IMM":
            counts = {"SING": 1, "GRO": self.values["SENS:SWE:GRO:COUN"]}
            for _ in range(int(counts.get(self.values[header], 0))):
                self.start_sweep()

    def _add(self, argument: str) -> None:
        name, *parameter = unquoted(argument)
        if name in self.traces:
            raise ScpiError(-221)
        self.define(name, "".join(parameter))

    def _numbered(self) -> dict[str, str]:
        return {str(number): name for number, name in enumerate(self.traces, 1)}

    def _read_by_number(self, number: str, what: str, _: str) -> str:
        parameter = self.traces[self.known(self._numbered().get(number or "1"))]
        return self.encoded(self.frequencies if what == "X" else self.data(parameter))

    def _touchstone_columns(self, ports: str) -> str:
        if unquoted(ports) != ["1", "2"]:
            raise ScpiError(-224)
        columns = [self.frequencies]
        for parameter in PARAMETERS:
            values = self.data(parameter)
            if self.values["MMEM:STOR:TRAC:FORM:SNP"] == "RI":
                columns += [np.real(values), np.imag(values)]
            else:
                columns += [abs(values), np.angle(values, deg=True)]
        return self.encoded(np.array(columns))


class ZNA(_NamedTraces):
    """Little-endian unless told otherwise. A new trace is selected at once."""

    IDENTITY = "Rohde-Schwarz,ZNA26-2Port,1332450022000001,2.73"
    OPERATION = r"^:?INIT1?(:IMM\w*)?(;|$)"
    QUOTE, RAW = "'", "NCD"
    NUMBER_FORMAT, CODE_FORMAT = ".12G", "d"
    TRACES: ClassVar = {"Trc1": "S21", "Trc2": "S11"}
    SETTINGS: ClassVar = sweep_settings(26.5e9, 100_001) | {
        "FORM:BORD": Choice("SWAP", "NORM"),
        "INIT:CONT": Switch(True),
        "TRIG:SOUR": Choice("IMM", "EXT MAN"),
        "SENS:SWE:COUN": Number(1, 1, 1e5),
    }
    CONSTANTS: ClassVar = {"INST:NSEL?": "1", "INST:PORT:COUN?": "2", "*OPT?": "0"}
    _GROUP = ("S11", "S12", "S21", "S22")

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        states = {"off": "'CAL OFF'", "on": "'CAL'", "interpolated": "'CAI'"}
        self.handlers |= {
            r"INIT": self._initiate,
            r"CALC:PAR:SDEF": self._add,
            r"DISP:TRAC:EFE": lambda _: None,
            r"CALC:DATA:STIM\?": lambda _: self.encoded(self.frequencies),
            r"SENS:CORR:SST\?": lambda _: states[self.correction],
            r"CALC:PAR:(DEF|DEL):SGR": self._change_group,
            r"CALC:DATA:SGR\?": lambda _: self.encoded(np.array([*map(self.data, self._GROUP)])),
        }

    @property
    def free_running(self) -> bool:
        return self.values["INIT:CONT"] and self.values["TRIG:SOUR"] == "IMM"

    def _initiate(self, _: str) -> None:
        if self.values["INIT:CONT"]:
            raise ScpiError(-211)
        if self.values["TRIG:SOUR"] == "IMM":
            for _sweep in range(int(self.values["SENS:SWE:COUN"])):
                self.start_sweep()

    def _add(self, argument: str) -> None:
        name, *parameter = unquoted(argument)
        self.define(name, "".join(parameter))
        self.select(name)

    def _change_group(self, action: str, _: str) -> None:
        for parameter in self._GROUP:
            if action == "DEF":
                self.define(f"Ch1_SG_{parameter}", parameter)
            else:
                self.delete(f"Ch1_SG_{parameter}")
