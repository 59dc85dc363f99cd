"""Keysight's E5071C and FieldFox, and Copper Mountain's analysers, whose traces have numbers."""

import re
from typing import ClassVar

import numpy as np

from ..scpi import Choice, Number, ScpiError, Switch
from .analyser import PARAMETERS
from .front_end import FrontEnd
from .scpi_analyser import ScpiAnalyser, sweep_settings


class _NumberedTraces(ScpiAnalyser):
    TRACES: ClassVar = {"1": "S22", "2": "S21", "3": "S21"}
    MOST_TRACES: ClassVar[int] = 16

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self.handlers |= {
            r"CALC:PAR:COUN": self._set_count,
            r"CALC:PAR:COUN\?": lambda _: str(len(self.traces)),
            r"CALC:PAR(\d*):DEF": lambda number, name: self.define(self._named(number), name),
            r"CALC:PAR(\d*):DEF\?": lambda number, _: self.traces[self._named(number)],
            r"CALC:PAR(\d*):SEL": lambda number, _: self.select(self._named(number)),
            r"CALC:DATA:SDAT\?": lambda _: self.encoded(self.data()),
            r"SENS:FREQ:DATA\?": lambda _: self.encoded(self.frequencies),
        }

    def _named(self, suffix: str) -> str:
        return self.known(suffix or "1")

    def _set_count(self, argument: str) -> None:
        numbers = range(1, 1 + int(Number(1, 1, self.MOST_TRACES).parse(argument)))
        self.traces = {str(number): self.traces.get(str(number), "S11") for number in numbers}
        if self.selected not in self.traces:
            self.selected = "1"


class _BusTriggered(_NumberedTraces):
    OPERATION = r"TRIG\S*:SING"
    FORMATS: ClassVar = {"ASC": ("ASC", 0), "REAL": ("REAL", 8), "REAL32": ("REAL32", 4)}
    TRIGGER_SETTINGS: ClassVar = {
        "TRIG:SOUR": Choice("INT", "EXT MAN BUS"),
        "TRIG:SCOP": Choice("ALL", "ACT"),
        "TRIG:AVER": Switch(),
        "INIT:CONT": Switch(True),
    }

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self._armed = False
        self.handlers |= {
            r"INIT": self._initiate,
            r"TRIG:SING": self._trigger_once,
            r"CALC(?::TRAC(\d*))?:FORM": lambda n, word: self.set_display(self._trace(n), word),
            r"CALC(?::TRAC(\d*))?:FORM\?": lambda n, _: self.display(self._trace(n)),
            # Two numbers for each point, of which a plain format leaves the second zero.
            r"CALC(?::TRAC(\d*))?:DATA:FDAT\?": lambda n, _: self.encoded(
                np.asarray(self.displayed(self._trace(n)), complex)
            ),
            r"SERV:CHAN:TRAC:ACT\?": lambda _: self.selected,
        }

    @property
    def free_running(self) -> bool:
        return self.values["INIT:CONT"] and self.values["TRIG:SOUR"] == "INT"

    def _trace(self, suffix: str | None) -> str | None:
        return self.selected if suffix is None else self._named(suffix)

    def _initiate(self, _: str) -> None:
        if self.values["TRIG:SOUR"] == "INT":
            self.start_sweep()
        else:
            self._armed = True

    def _trigger_once(self, _: str) -> None:
        armed, self._armed = self._armed or self.values["INIT:CONT"], False
        if self.values["TRIG:SOUR"] != "BUS" or not armed:
            raise ScpiError(-211)
        every_average = self.values["TRIG:AVER"] and self.values["SENS:AVER"]
        for _sweep in range(int(self.values["SENS:AVER:COUN"]) if every_average else 1):
            self.start_sweep()

    def _parameter(self, argument: str, *, raw: bool) -> str:
        if argument.upper() not in PARAMETERS:
            raise ScpiError(-224)
        return self.encoded(self.data(argument.upper(), raw=raw))


class ENA(_BusTriggered):
    """The E5071C."""

    IDENTITY = "Agilent Technologies,E5071C,SIM00001,B.13.30"
    SETTINGS: ClassVar = sweep_settings(20e9, 20_001) | _BusTriggered.TRIGGER_SETTINGS

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self.handlers[r"SENS:DATA:RAWD\?"] = lambda name: self._parameter(name, raw=True)


class CopperMountain(_BusTriggered):
    """Its program sends no binary data over a socket."""

    IDENTITY = "CMT, M5180, 00000001, 25.3.1/2"
    CODE_FORMAT = "d"
    SETTINGS: ClassVar = sweep_settings(18e9, 200_001) | _BusTriggered.TRIGGER_SETTINGS
    FORMATS: ClassVar = {name: (name, 0) for name in _BusTriggered.FORMATS}
    CONSTANTS: ClassVar = {"SERV:CHAN:COUN?": "16", "SERV:CHAN:ACT?": "1"}

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self.handlers |= {
            r"SENS:DATA:CORR\?": lambda name: self._parameter(name, raw=False),
            r"CALC:PAR(\d*):SPOR\?": lambda number, _: self.traces[self._named(number)][2],
            r"CALC:PAR\d*:SPOR|CALC:CORR:EDEL:DIST:UNIT|DISP:SPL|DISP:WIND:ACT": lambda _: None,
        }


class FieldFox(_NumberedTraces):
    """Four traces, no way to ask which is selected, and no uncorrected data."""

    IDENTITY = "Keysight Technologies,N9918A,SIM00001,A.12.16"
    OPERATION = r"^:?INIT(:IMM\w*)?(;|$)"
    CORRECTION = "SENS:CORR:USER"
    MOST_TRACES = 4
    SETTINGS: ClassVar = {
        key: setting
        for key, setting in sweep_settings(26.5e9, 10_001).items()
        if key not in ("SENS:AVER", "SENS:CORR", "SENS:SWE:TYPE", "FORM:BORD", "OUTP")
    } | {
        "INIT:CONT": Switch(True),
        "SENS:CORR:USER": Switch(),
        "SOUR:POW:ALC": Choice("HIGH", "LOW MAN"),
        "DISP:WIND:SPL": Choice("D3", "D1 D2 D12H D11_23 D12_34"),
    }
    # The factory's correction counts as one.
    CONSTANTS: ClassVar = {"INST?": '"NA"', "SENS:CORR?": "1"}

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self.selected = "1"
        self.handlers |= {r"INIT": lambda _: self.start_sweep(), r"INST": self._select_mode}

    @property
    def free_running(self) -> bool:
        return self.values["INIT:CONT"]

    def _select_mode(self, argument: str) -> None:
        Choice("NA").parse(argument)

    def command(self, header: str, argument: str) -> str | None:
        return super().command(re.sub("^(?=AVER|FREQ|SWE|BWID|CORR)", "SENS:", header), argument)
