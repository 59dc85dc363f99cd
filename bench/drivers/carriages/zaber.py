"""Zaber stages, through the ASCII protocol."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

from ....models.units import Metres
from .base import ROUNDING, CarriageDriver

_REPLY = r"(OK|RJ) (IDLE|BUSY) ([A-Z]{2}|--) ([ -9;-~]+)(?::([0-9A-F]{2}))?"
# One move cut another short; the stage was pushed, or moved by its knob. The last two stay until
# the next move, and the position read back shows whether they matter.
_HARMLESS = ("NI", "WM", "NC")
_UNHOMED = "it has not been homed. Set home = true"
_WARNINGS = {
    "WR": _UNHOMED,
    "WH": _UNHOMED,
    "FS": "it stalled. See that the probe runs freely",
    "WS": "it stalled and recovered. See that the probe runs freely",
    "FE": "it met a limit sensor",
    "WL": "it met a limit sensor",
}


class _Reply(NamedTuple):
    accepted: bool
    idle: bool
    warning: str
    data: str


@dataclass(kw_only=True, eq=False)
class Zaber(CarriageDriver):
    """Any Zaber stage that speaks the ASCII protocol.

    microstep: the travel of one microstep, at the stage's present resolution.
    device: its address in the chain.
    """

    microstep: Metres
    device: int = 1
    baud_rate: int = 115200

    CHATTER = ("!", "#")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("device", 1 <= self.device <= 99, "from 1 to 99")
        self._require("axis", 1 <= self.axis <= 9, "from 1 to 9")
        self._require("accept_identity", not self.accept_identity, "left out, as any model passes")
        fine = ROUNDING < self.microstep <= self.tolerance
        self._require("microstep", fine, "a length above zero and within the tolerance")
        self._messages = cycle(range(100))

    def identify(self) -> str:
        query, address = self._frame("get version", axis=0)
        fence, _ = self._frame("", axis=0)
        version = self.link.identify(query, f"{address}OK ", fence).split()[-1].partition(":")[0]
        name = "deviceid" if version.startswith("6.") else "device.id"
        model, serial = (self._get(setting, axis=0) for setting in (name, "system.serial"))
        return f"Zaber device {model}, serial {serial}, firmware {version}"

    def prepare(self) -> Mapping[str, object]:
        """Stop, forget old warnings, and home if asked to. A warning that stays is an error."""
        self._come_to_rest()
        self._ask("warnings clear")
        self._establish_scale()
        return self._settings() | {
            "microstep_m": self.microstep,
            "resolution": self._get("resolution"),
            "maxspeed": self._get("maxspeed"),
        }

    def stop(self) -> None:
        if not self.link.in_step:
            self._rescue(self._frame("stop")[0])
        self._command("stop")

    def _limits(self) -> tuple[float, float]:
        return self._get("limit.min") * self.microstep, self._get("limit.max") * self.microstep

    def _start(self, position: float) -> str:
        command = f"move abs {round(position / self.microstep)}"
        self._command(command)
        return command

    def _start_homing(self) -> str:
        self._command("home")
        return "home"

    def _at_rest(self) -> bool:
        return self._command("").idle

    def _position(self) -> float:
        return self._get("pos") * self.microstep

    def _verified_position(self, command: str, *, homing: bool = False) -> float:
        reply = self._command("get pos")
        flags = [reply.warning]
        if reply.warning in _HARMLESS:  # A reply shows only one flag, which may hide others.
            flags = self._command("warnings").data.split()[1:]
        for flag in flags:
            if flag not in ("--", *_HARMLESS, *(("WR", "WH") if homing else ())):
                meaning = _WARNINGS.get(flag, "its manual explains this warning")
                raise self.link.failure(command, f"{meaning} ({flag}).", retry=False)
        return self._integer("get pos", reply) * self.microstep

    def _get(self, setting: str, *, axis: int | None = None) -> int:
        return self._integer(f"get {setting}", self._command(f"get {setting}", axis=axis))

    def _integer(self, command: str, reply: _Reply) -> int:
        if not reply.data.removeprefix("-").isdecimal():
            raise self.link.failure(command, f"its reply {reply.data!r} is not a whole number.")
        return int(reply.data)

    def _command(self, text: str, *, axis: int | None = None) -> _Reply:
        reply = self._ask(text, axis=axis)
        if not reply.accepted:
            reason = f"; {_WARNINGS[reply.warning]}" if reply.warning in _WARNINGS else ""
            cause = f"it rejected the command ({reply.data}){reason}."
            raise self.link.failure(text, cause, retry=False)
        return reply

    def _ask(self, text: str, *, axis: int | None = None) -> _Reply:
        command, address = self._frame(text, axis=axis)
        match = self.link.query(command, address + _REPLY)
        verdict, status, warning, data, checksum = match.groups()
        if checksum and (sum(match[0][1:-3].encode()) + int(checksum, 16)) % 256:
            raise self.link.failure(text, f"its reply {match[0]!r} fails its checksum.")
        return _Reply(verdict == "OK", status == "IDLE", warning, data)

    def _frame(self, text: str, *, axis: int | None = None) -> tuple[str, str]:
        """A command with a fresh message id, and the pattern of its reply's beginning."""
        axis, message = self.axis if axis is None else axis, next(self._messages)
        command = f"/{self.device} {axis} {message} {text}".rstrip()
        return command, f"@{self.device:02} {axis} 0?{message} "
