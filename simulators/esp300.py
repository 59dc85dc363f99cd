"""Newport ESP300 and ESP301 motion controllers, with the carriage on axis 1."""

import re
import time
from collections import deque
from typing import ClassVar

from .instrument import Instrument
from .rig import Rig
from .stage import SPEED

_COMMAND = re.compile(r"(\d{0,2})([A-Z]{2})(\?|[+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d\d?)?)?")
_METRES = {2: 1e-3, 3: 1e-6, 4: 25.4e-3}
_MESSAGES = {
    0: "NO ERROR DETECTED",
    6: "COMMAND DOES NOT EXIST",
    7: "PARAMETER OUT OF RANGE",
    9: "AXIS NUMBER OUT OF RANGE",
    37: "AXIS NUMBER MISSING",
    38: "COMMAND PARAMETER MISSING",
    103: "FOLLOWING ERROR THRESHOLD EXCEEDED",
    104: "POSITIVE HARDWARE LIMIT DETECTED",
    106: "POSITIVE SOFTWARE LIMIT DETECTED",
    107: "NEGATIVE SOFTWARE LIMIT DETECTED",
    113: "MOTOR NOT ENABLED",
    208: "MOTOR / STAGE NOT CONNECTED",
    308: "MOTOR / STAGE NOT CONNECTED",
}
_QUEUE_DEPTH = 10
# Not part of the real protocol. PyMeasure's ESP300 asks these whenever it lists its axes.
_COURTESIES = {"*OPC?": "1", "*OPT?": "0", "*STB?": "0", "SYST:ERR?": '0,"No error"'}


class _RefusedError(Exception):
    """A command is refused, with the code that is the only argument."""


class ESP300(Instrument):
    """Moves are not answered, so a failure shows only in the error queue."""

    OPERATION = r"P[AR] *[\d+.-]"
    FAULTS = (*Instrument.FAULTS, "stall", "limit")
    IDENTITY: ClassVar[str] = "ESP300 Version 3.08 09/09/02"

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self.terminator = "\r\n"
        self._errors: deque[int] = deque()
        self._motor_on = False
        self._unit = 2
        self._zero = self._deaf_until = 0.0
        self._lengths = {"SL": 0.0, "SR": rig.setup.travel, "VA": SPEED}

    def execute(self, line: str) -> list[str]:
        if time.perf_counter() < self._deaf_until:
            return []
        replies = []
        for command in filter(None, line.upper().replace(" ", "").split(";")):
            try:
                replies.append(self._command(command))
            except _RefusedError as error:
                if len(self._errors) < _QUEUE_DEPTH:
                    self._errors.append(error.args[0])
        return list(filter(None, replies))

    def _command(self, command: str) -> str | None:
        if command in _COURTESIES or command == "*IDN?":
            return _COURTESIES.get(command, self.IDENTITY)
        match = _COMMAND.fullmatch(command)
        if not match:
            raise _RefusedError(6)
        axis, name, argument = match.groups()
        if name == "VE":
            return self.IDENTITY
        if name in ("TE", "TB"):
            code = self._errors.popleft() if self._errors else 0
            return str(code) if name == "TE" else f"{code}, 451322, {_MESSAGES[code]}"
        if not axis and name != "ST":
            raise _RefusedError(37)
        if axis and int(axis) != 1:
            raise _RefusedError(100 * int(axis) + 8 if int(axis) in (2, 3) else 9)
        if argument == "?" or name in ("TP", "MD"):
            return self._report(name)
        return self._act(name, float(argument) if argument else None)

    def _report(self, name: str) -> str:
        stage = self.rig.stage
        lengths = self._lengths | {
            "TP": stage.position - self._zero,
            "DP": stage.target - self._zero,
        }
        if name in lengths:
            return f"{lengths[name] / _METRES[self._unit]:.5f}"
        words = {
            "MD": int(not stage.moving),
            "MO": int(self._motor_on),
            "SN": self._unit,
            "ID": "SIMULATED, SN0",
        }
        if name not in words:
            raise _RefusedError(6)
        return str(words[name])

    def _act(self, name: str, value: float | None) -> None:
        stage, length = self.rig.stage, (value or 0.0) * _METRES[self._unit]
        match name:
            case "ST":
                self.rig.halt()
            case "MO" | "MF":
                self.rig.halt()
                self._motor_on = name == "MO"
            case "OR":
                self._zero = 0.0
                self._move(0.0)
            case "DH":
                self._zero = stage.position - length
            case "WS":
                pause = self.rig.setup.lag((value or 0.0) / 1e3)
                self.busy += max(stage.arrival - time.perf_counter(), 0.0) + min(pause, 60.0)
            case "PA" | "PR" | "SL" | "SR" | "VA" | "SN" if value is None:
                raise _RefusedError(38)
            case "PA":
                self._move(length)
            case "PR":
                self._move(stage.target - self._zero + length)
            case "SL" | "SR" | "VA":
                self._lengths[name] = length
            case "SN" if value in _METRES:
                self._unit = int(value)
            case _:
                raise _RefusedError(7 if name == "SN" else 6)

    def _move(self, target: float) -> None:
        if self.faults.take("reject"):
            raise _RefusedError(7)
        if not self._motor_on:
            raise _RefusedError(113)
        on_scale, slack = target + self._zero, 1e-12
        if target > self._lengths["SR"] + slack or on_scale > self.rig.setup.travel + slack:
            raise _RefusedError(106)
        if target < self._lengths["SL"] - slack or on_scale < -slack:
            raise _RefusedError(107)
        stall, limit = self.faults.take("stall"), self.faults.take("limit")
        self.rig.move(on_scale, stall=bool(stall or limit))
        if limit:
            self._deaf_until = time.perf_counter() + limit.seconds
            raise _RefusedError(104)
        if stall:
            self._motor_on = False
            raise _RefusedError(103)


class ESP301(ESP300):
    """The ESP300's successor, with the same commands."""

    IDENTITY = "ESP301 Version 1.1.1 16/01/14"
