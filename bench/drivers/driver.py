"""What all VISA drivers share."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from ...models.units import Seconds
from ..link import Link
from ..port import Port, SerialFormat
from .keys import require, require_types

FlowControl: TypeAlias = Literal["none", "rts_cts", "xon_xoff", "dtr_dsr"]
Interface: TypeAlias = Literal["rs232", "gpib"]


@dataclass(kw_only=True, eq=False)
class Driver(ABC):
    """An instrument at a VISA `resource`. The last five keys apply to serial ports only."""

    resource: str
    backend: str = "@py"
    timeout: Seconds = 2.0
    baud_rate: int = 9600
    data_bits: Literal[7, 8] = 8
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1
    flow_control: FlowControl = "none"

    ROLE: ClassVar[str]
    COMMAND_END: ClassVar[str] = "\n"
    # The beginnings of lines that the instrument sends unasked.
    CHATTER: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        require_types(self.ROLE, self)
        named = bool(self.resource.strip()) and self.resource.isprintable()
        self._require("resource", named, "a VISA resource string")
        self._require("timeout", 0 < self.timeout <= 3600, "above zero and at most an hour")
        self._require("baud_rate", self.baud_rate > 0, "above zero")
        self.link = Link(
            f"{self.ROLE} ({type(self).__name__} at {self.resource})",
            self._open_port,
            timeout=self.timeout,
            command_end=self.COMMAND_END,
            chatter=self.CHATTER,
        )
        self._recognised = False

    def open(self) -> str:
        """Connect, check the model, and return its identity."""
        self.link.connect()
        return self._recognise()

    def close(self) -> None:
        """Disconnect. Never raises."""
        self.link.close()

    @abstractmethod
    def identify(self) -> str:
        """Call `self.link.identify` on a fresh connection, and return the identity."""

    def _recognise(self) -> str:
        identity = self.identify()
        self._recognised = True
        return identity

    def _reply_end(self) -> str:
        return "\n"

    def _open_port(self) -> Port:
        serial = SerialFormat(
            self.baud_rate, self.data_bits, self.parity, self.stop_bits, self.flow_control
        )
        return Port(self.resource, self.backend, self.timeout, self._reply_end(), serial)

    def _on_rs232(self, interface: Interface | None) -> bool:
        """Whether the instrument's own RS-232 port is in use. A raw socket is taken as a bridge."""
        if interface:
            return interface == "rs232"
        return bool(re.search(r"^(ASRL|COM\d)|::SOCKET$", self.resource.upper()))

    def _rescue(self, command: str) -> None:
        """If the link has failed, reconnect and send `command` before waiting for any reply.

        An instrument whose replies are late or garbled may still obey.
        """
        if self._recognised and not self.link.in_step:
            self.link.connect()
            self.link.write(command)
            self._recognise()

    def _require(self, key: str, holds: bool, condition: str) -> None:
        require(self.ROLE, key, getattr(self, key), holds, condition)
