"""A one-axis Zaber stage at address 1, speaking the ASCII protocol."""

import re

from .instrument import Instrument
from .rig import Rig

MICROSTEP = 0.047625e-6  # m
_FLAGS = {"stall": "FS", "limit": "FE"}
_COMMAND = re.compile(r"/(\d{1,2}\b)? *(\d\b)? *(\d{1,2}\b)? *(.*?)(?::[0-9A-Fa-f]{2})?")


class _RejectedError(Exception):
    """A command is rejected, for the reason that is the only argument."""


class Zaber(Instrument):
    """Starts with no reference position. A fault's flag stays until cleared, WM until a move."""

    OPERATION = r"move "
    FAULTS = (*Instrument.FAULTS, "stall", "limit", "nudge")

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self.terminator = "\r\n"
        self._flags = {"WR"}
        self._limit = round(rig.setup.travel / MICROSTEP)

    def execute(self, line: str) -> list[str]:
        match = _COMMAND.fullmatch(line)
        if not match or int(match[1] or 0) > 1:
            return []
        if self.faults.take("nudge"):
            self._flags.add("WM")
        axis, message = match[2] or "0", match[3]
        try:
            if int(axis) > 1:
                raise _RejectedError("BADAXIS")
            verdict, data = "OK", self._command(match[4].split())
        except _RejectedError as error:
            verdict, data = "RJ", error.args[0]
        address = f"@01 {axis} {int(message):02}" if message else f"@01 {axis}"
        status = "BUSY" if self.rig.stage.moving else "IDLE"
        # Faults (F) outrank warnings (W), and WM hides WR.
        return [f"{address} {verdict} {status} {min(self._flags, default='--')} {data}"]

    def _command(self, words: list[str]) -> object:
        position = round(self.rig.stage.position / MICROSTEP)
        match words:
            case []:
                pass
            case ["get", name]:
                return self._setting(name, position)
            case ["home"]:
                self._flags -= {"WR", "WM"}
                self.rig.move(0.0)
            case ["stop" | "estop"]:
                self.rig.halt()
            case ["move", "abs" | "rel" as mode, steps] if re.fullmatch(r"-?[0-9]{1,10}", steps):
                self._move(int(steps) + (position if mode == "rel" else 0))
            case ["warnings"] | ["warnings", "clear"]:
                listing = " ".join([f"{len(self._flags):02}", *sorted(self._flags)])
                if "clear" in words:
                    self._flags -= {"FS", "FE"}
                return listing
            case _:
                raise _RejectedError("BADCOMMAND")
        return 0

    def _setting(self, name: str, position: int) -> object:
        settings = {
            "pos": position,
            "limit.min": 0,
            "limit.max": self._limit,
            "resolution": 64,
            "maxspeed": 1720000,
            "device.id": 50000,
            "version": "7.30",
            "system.serial": 0,
        }
        if name not in settings:
            raise _RejectedError("BADCOMMAND")
        return settings[name]

    def _move(self, steps: int) -> None:
        if self.faults.take("reject") or "WR" in self._flags or not 0 <= steps <= self._limit:
            raise _RejectedError("BADDATA")
        faults = {flag for kind, flag in _FLAGS.items() if self.faults.take(kind)}
        self.rig.move(steps * MICROSTEP, stall=bool(faults))
        self._flags = self._flags - {"WM"} | faults
