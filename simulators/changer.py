"""The simulated operator, who mounts a sample when told its length and backing."""

import re
from abc import abstractmethod

from .instrument import Device, Instrument
from .line import Load, intrusion

_LENGTH = r"\d{1,3}\.?\d*(?:E-\d+)?"
_MOUNT = re.compile(rf"(?:SHORT|({_LENGTH})) *, *({_LENGTH})")


class Operator(Device):
    """Answers `MOUNT <what>` with `OK` or `ERROR <cause>`."""

    OPERATION = r"^MOUNT "

    @abstractmethod
    def mount(self, what: str) -> str:
        """Put it in place, and return the reply."""

    def execute(self, line: str) -> list[str]:
        if line.upper() == "*IDN?":
            return ["tandelta,Simulated changer,0,1"]
        if line.upper() == "*OPC?":
            return ["1"]
        command, _, what = line.upper().partition(" ")
        return [self.mount(what.strip()) if command == "MOUNT" else "ERROR unknown command"]


class Changer(Instrument, Operator):
    """Mounts `<length or SHORT>,<backing>`, in metres, on the slotted line."""

    def mount(self, what: str) -> str:
        if not (match := _MOUNT.fullmatch(what)):
            return "ERROR unknown command"
        setup, load = self.rig.setup, Load(float(match[1]) if match[1] else None, float(match[2]))
        clearance = setup.line_length - (setup.travel if setup.scale == "toward-short" else 0.0)
        if self.faults.take("reject") or intrusion(setup, load) > clearance:
            return "ERROR the sample does not fit"
        self.rig.mount(load)
        return "OK"
