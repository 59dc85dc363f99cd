"""The HP 8720, which predates SCPI, as if behind a GPIB bridge."""

import re
import struct
from collections import deque
from typing import Any

from .analyser import PARAMETERS, Analyser
from .front_end import FrontEnd

_NUMBERS = {
    "STAR": lambda hertz: 50e6 <= hertz <= 20.05e9,
    "STOP": lambda hertz: 50e6 <= hertz <= 20.05e9,
    "POIN": lambda points: points in (3, 11, 21, 26, 51, 101, 201, 401, 801, 1601),
    "IFBW": lambda hertz: hertz in (10, 30, 100, 300, 1000, 3000),
    "POWE": lambda dbm: -70 <= dbm <= 5,
    "AVERFACT": lambda count: 0 <= count <= 999,
}
# Commands of which one at a time is in force.
_GROUPS = {
    "parameter": PARAMETERS,
    "type": ("LINFREQ", "LOGFREQ", "LISFREQ", "CWTIME", "POWS"),
    "trigger": ("CONT", "HOLD"),
}
_SWITCH = re.compile(r"(CORR|AVERO|DEBU|SOUP) ?(\?|ON|OFF|1|0)")
_NUMBER = re.compile(r"([A-Z]+) ?(\?|[-+.\dE]*)(?: ?(?:HZ|DB))?")


class HP8720(Analyser):
    """Measures one parameter with each sweep. Its binary data has no line ending."""

    OPERATION = r"\bSING\b"
    AXIS = ("STAR", "STOP", "POIN")
    CORRECTION = "CORR"

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self.terminator = ""
        self._errors: deque[str] = deque(maxlen=20)
        self._active, self._binary, self._announce = "STAR", False, False
        self._swept = self.values["parameter"]

    def preset(self) -> dict[str, Any]:
        numbers = {"IFBW": 3000, "POWE": 0, "AVERFACT": 16, "AVERO": True, "DEBU": False}
        return numbers | {"SOUP": True, "parameter": "S21", "type": "LINFREQ", "trigger": "CONT"}

    def execute(self, line: str) -> list[str]:
        replies = []
        for command in filter(None, map(str.strip, line.upper().split(";"))):
            announce, self._announce = self._announce, False
            try:
                replies.append(self._command(command))
            except ValueError:
                self._errors.append('33,"SYNTAX ERROR"')
            if announce:
                replies.append("1\n")
        return [reply for reply in replies if reply]

    def _command(self, command: str) -> str | None:
        if command in ("OUTPIDEN", "*IDN?"):
            return "HEWLETT PACKARD,8720D,0,7.74\n"
        if command == "OUTPERRO":
            return (self._errors.popleft() if self._errors else '0,"NO ERRORS"') + "\n"
        if command in ("OUTPDATA", "OUTPRAW1"):
            return self._output(raw=command == "OUTPRAW1")
        if command == "OUTPACTI":
            return self._command(f"{self._active}?")
        if command == "TRIG?":
            return self._command("HOLD?")
        if command == "OPC?":
            self._announce = True
        elif command in ("FORM2", "FORM4"):
            self._binary = command == "FORM2"
        elif command == "SING":
            if self.faults.take("reject"):
                raise ValueError(command)
            self._sweep()
            self.values["trigger"], self.busy = "HOLD", self.time_left
        else:
            return self._setting(command)
        return None

    def _setting(self, command: str) -> str | None:
        for group, members in _GROUPS.items():
            if command.removesuffix("?") in members:
                if command.endswith("?"):
                    return f"{self.values[group] == command[:-1]:d}\n"
                return self.values.update({group: command})
        match = _SWITCH.fullmatch(command) or _NUMBER.fullmatch(command)
        if not match or match[1] not in self.values:
            raise ValueError(command)
        key, argument = match.groups()
        if argument == "?":
            return f"{self.values[key]:{'24.15E' if key in _NUMBERS else 'd'}}\n"
        if key not in _NUMBERS:
            self.values[key] = argument in ("ON", "1")
        elif not argument:
            self._active = key
        elif _NUMBERS[key](float(argument)):
            self.values[key] = float(argument)
        if argument:
            self.changed(key)
        return None

    def _sweep(self) -> None:
        averages = self.values["AVERFACT"] if self.values["AVERO"] else 1
        self.trigger(PARAMETERS, max(int(averages), 1))
        self._swept = self.values["parameter"]

    def _output(self, *, raw: bool) -> str:
        if self.values["trigger"] == "CONT":
            self._sweep()
        values = self.trace(self._swept, raw=raw)
        if not self._binary:
            return "".join(f"{s.real:24.15E},{s.imag:24.15E}\n" for s in values)
        block = values.astype(">c8").tobytes()
        return (b"#A" + struct.pack(">H", len(block)) + block).decode("latin-1")
