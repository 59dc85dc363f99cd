"""What drivers share. Each key is checked against its type, so no text slips through."""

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
from ..transport.port import Port, SerialFormat, VisaPort
from ..transport.prologix import PrologixPort, gpib_address

FlowControl: TypeAlias = Literal["none", "rts_cts", "xon_xoff", "dtr_dsr"]
Interface: TypeAlias = Literal["rs232", "gpib"]

_KINDS = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}
# A longer wait is a slip of the unit.
_HOUR = 3600.0
# Less text than this could as well be part of an ordinary reply.
_SHORTEST_IDENTITY = 4


@dataclass(kw_only=True, eq=False)
class Keyed:
    """A driver whose fields are the keys of its table in a bench file."""

    ROLE: ClassVar[str]

    def __post_init__(self) -> None:
        self._require_types()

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


@dataclass(kw_only=True, eq=False)
class Driver(Keyed, ABC):
    """An instrument reached through VISA. The last five keys apply to serial ports only.

    resource: its VISA resource string.
    prologix: the resource string of the Prologix adapter that a GPIB instrument is behind.
    accept_identity: part of the identity of another model, which takes the same commands.
    backend: "@py" for pyvisa-py, "@ivi" for the installed vendor library, or a library's path.
    timeout: for connecting, and for each reply.
    """

    resource: str
    prologix: str | None = None
    accept_identity: str | None = None
    backend: str = "@py"
    timeout: Seconds = 2.0
    baud_rate: int = 9600
    data_bits: Literal[7, 8] = 8
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: Literal[1, 2] = 1
    flow_control: FlowControl = "none"

    COMMAND_END: ClassVar[str] = "\n"
    # The beginnings of lines that the instrument sends unasked.
    CHATTER: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        named = bool(self.resource.strip()) and self.resource.isprintable()
        self._require("resource", named, "a VISA resource string")
        self._require("timeout", 0 < self.timeout <= _HOUR, "above zero and at most an hour")
        self._require("baud_rate", self.baud_rate > 0, "above zero")
        if self.prologix is not None:
            self._require("prologix", "::" in self.prologix, "the adapter's resource string")
            gpib_address(self.resource)
        if (text := self.accept_identity) is not None:
            telling = len(text.strip()) >= _SHORTEST_IDENTITY and text.isascii()
            self._require("accept_identity", telling, "part of the identity, such as its model")
        self.link = Link(
            f"{self.ROLE} ({type(self).__name__} at {self.resource})",
            self._open_port,
            timeout=self.timeout,
            command_end=self._command_end(),
            chatter=self.CHATTER,
            accepted=self.accept_identity,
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

    def _command_end(self) -> str:
        return self.COMMAND_END

    def _reply_end(self) -> str:
        return "\n"

    def _open_port(self) -> Port:
        if self.prologix:
            return PrologixPort(self.resource, self.prologix, self.backend, self.timeout)
        serial = SerialFormat(
            self.baud_rate, self.data_bits, self.parity, self.stop_bits, self.flow_control
        )
        return VisaPort(self.resource, self.backend, self.timeout, self._reply_end(), serial)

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


def one_of(choices: Sequence[object]) -> str:
    """The condition of being among `choices`, in words."""
    return f"one of {', '.join(map(repr, choices))}"


def _is_kind(value: Any, kind: type) -> bool:
    if kind in (bool, str) or isinstance(value, bool):
        return type(value) is kind
    return isinstance(value, Integral if kind is int else Real) and math.isfinite(value)
