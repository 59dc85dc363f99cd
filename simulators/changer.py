"""The simulated operator, who mounts a sample when told its length and backing."""

import re

from .instrument import Instrument
from .line import Load, intrusion

_LENGTH = r"\d{1,3}\.?\d*(?:E-\d+)?"
_MOUNT = re.compile(rf"MOUNT +(?:SHORT|({_LENGTH})) *, *({_LENGTH})")


class Changer(Instrument):
    """Answers `MOUNT <length or SHORT>,<backing>`, in metres, with `OK` or `ERROR <cause>`."""

    OPERATION = r"^MOUNT "

    def execute(self, line: str) -> list[str]:
        if line.upper() == "*IDN?":
            return ["tandelta,Simulated changer,0,1"]
        if line.upper() == "*OPC?":
            return ["1"]
        match = _MOUNT.fullmatch(line.upper())
        if not match:
            return ["ERROR unknown command"]
        setup, load = self.rig.setup, Load(float(match[1]) if match[1] else None, float(match[2]))
        clearance = setup.line_length - (setup.travel if setup.scale == "toward-short" else 0.0)
        if self.faults.take("reject") or intrusion(setup, load) > clearance:
            return ["ERROR the sample does not fit"]
        self.rig.mount(load)
        return ["OK"]
