"""What all simulated instruments share."""

import re
from abc import ABC, abstractmethod
from collections import deque
from typing import ClassVar, NamedTuple

from .faults import LINK_FAULTS, Schedule
from .rig import Rig

_GARBAGE = b"\xfe#?\x15~"


class Response(NamedTuple):
    """Bytes to send after `delay` seconds, or a connection to `drop`."""

    data: bytes = b""
    delay: float = 0.0
    drop: bool = False


class Device(ABC):
    """Turns command lines into responses. Its state outlives any connection."""

    # Matches the command lines that faults count.
    OPERATION: ClassVar[str]
    FAULTS: ClassVar[tuple[str, ...]] = (*LINK_FAULTS, "reject")
    # Whether a new connection closes the one before it.
    ONE_CLIENT: ClassVar[bool] = False

    def __init__(self) -> None:
        self.faults = Schedule(self.OPERATION)
        self.transcript: deque[str] = deque(maxlen=100_000)
        self.terminator = "\n"
        # How long the present command keeps the instrument from answering, in seconds.
        self.busy = 0.0

    @abstractmethod
    def execute(self, line: str) -> list[str]:
        """Carry out one command line, and return the lines of its reply."""

    def split(self, received: bytes) -> tuple[list[str], bytes]:
        """The whole command lines among the bytes `received`, and the bytes left over."""
        *lines, rest = re.split(rb"[\r\n]", received)
        return [line.decode("latin-1").strip() for line in lines if line.strip()], rest

    def respond(self, line: str) -> Response:
        """Carry out one command line, and let any fault spoil the reply."""
        self.transcript.append(line)
        self.faults.count(line)
        if self.faults.dead:
            return Response()
        self.busy = 0.0
        reply = "".join(text + self.terminator for text in self.execute(line)).encode("latin-1")
        if not reply:
            return Response(delay=self.busy)
        if self.faults.take("drop"):
            return Response(drop=True)
        if self.faults.take("garbage"):
            reply = _GARBAGE + self.terminator.encode()
        if self.faults.take("half"):
            reply = reply[: len(reply) // 2]
        if late := self.faults.take("late"):
            self.busy += late.seconds
        return Response(reply, self.busy)


class Instrument(Device):
    """A device on the slotted line's `rig`."""

    def __init__(self, rig: Rig) -> None:
        super().__init__()
        self.rig = rig
