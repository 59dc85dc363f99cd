"""What all VISA drivers share. Keys are numbers and fixed words, so no text becomes a command."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, ClassVar, Literal, TypeAlias, Union, get_args, get_origin, get_type_hints

from ...models.errors import InputError
from ...models.units import Seconds
from ..transport.link import Link
from ..transport.port import Port, SerialFormat

FlowControl: TypeAlias = Literal["none", "rts_cts", "xon_xoff", "dtr_dsr"]
Interface: TypeAlias = Literal["rs232", "gpib"]

_KINDS = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}
# A longer wait is a slip of the unit.
_HOUR = 3600.0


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
        self._require_types()
        named = bool(self.resource.strip()) and self.resource.isprintable()
        self._require("resource", named, "a VISA resource string")
        self._require("timeout", 0 < self.timeout <= _HOUR, "above zero and at most an hour")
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
        if not holds:
            value = getattr(self, key)
            raise InputError(f"The {self.ROLE}'s {key} must be {condition}, not {value!r}.")

    def _require_wait(self, key: str) -> None:
        self._require(key, 0 <= getattr(self, key) <= _HOUR, "between zero and an hour")

    def _require_types(self) -> None:
        hints = get_type_hints(type(self))
        for key in (field.name for field in fields(self)):
            hint, value = hints[key], getattr(self, key)
            if get_origin(hint) in (Union, UnionType):
                if value is None and NoneType in get_args(hint):
                    continue
                hint = get_args(hint)[0] if len(set(get_args(hint)) - {NoneType}) == 1 else None
            if get_origin(hint) is Literal:
                holds = any(type(value) is type(word) and value == word for word in get_args(hint))
                self._require(key, holds, one_of(get_args(hint)))
            elif hint and hint in _KINDS:
                self._require(key, _is_kind(value, hint), _KINDS[hint])


def one_of(choices: Sequence[object]) -> str:
    """The condition of being among `choices`, in words."""
    return f"one of {', '.join(map(repr, choices))}"


def _is_kind(value: Any, kind: type) -> bool:
    if kind in (bool, str) or isinstance(value, bool):
        return type(value) is kind
    return isinstance(value, Integral if kind is int else Real) and math.isfinite(value)
