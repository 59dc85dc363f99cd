"""The SCPI language: headers in short and long form, parameters, and the error queue."""

import re
from collections import deque
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from .instrument import Device, Instrument

_UNITS = {"GHZ": 1e9, "MHZ": 1e6, "KHZ": 1e3, "MS": 1e-3, "US": 1e-6, "MV": 1e-3} | dict.fromkeys(
    ("", "HZ", "DBM", "DB", "S", "V", "VP"), 1.0
)
_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?)\s*([A-Z]*)")
_MESSAGES = {
    0: "No error",
    -104: "Data type error",
    -113: "Undefined header",
    -211: "Trigger ignored",
    -213: "Init ignored",
    -214: "Trigger deadlock",
    -221: "Settings conflict",
    -222: "Data out of range;value refused, setting unchanged",
    -224: "Illegal parameter value",
    -230: "Data stale",
    -350: "Too many errors",
    514: "Command allowed only with RS-232",
    550: "Command not allowed in local",
}
_QUEUE_DEPTH = 20


class ScpiError(Exception):
    """A command is refused, with the code that is the only argument."""


def short_form(keyword: str) -> str:
    """SCPI's rule: four letters, or three if the fourth is a vowel. A suffix of 1 is implied."""
    letters = keyword.upper().rstrip("0123456789")
    suffix = keyword[len(letters) :]
    if len(letters) > 4:
        letters = letters[:3] if letters[3] in "AEIOU" else letters[:4]
    return letters + ("" if suffix == "1" else suffix)


class Number(NamedTuple):
    """A numeric setting and its range."""

    default: float
    lowest: float
    highest: float

    def parse(self, text: str) -> float:
        """The value that `text` asks for."""
        named = {"MIN": self.lowest, "MAX": self.highest, "DEF": self.default}
        if text[:3].upper() in named:
            return named[text[:3].upper()]
        match = _QUANTITY.fullmatch(text.upper())
        if not match or match[2] not in _UNITS:
            raise ScpiError(-104)
        value = float(match[1]) * _UNITS[match[2]]
        if not self.lowest <= value <= self.highest:
            raise ScpiError(-222)
        return value


class Switch(NamedTuple):
    """A setting that is on or off."""

    default: bool = False

    def parse(self, text: str) -> bool:
        """The value that `text` asks for."""
        if text.upper() not in ("ON", "1", "OFF", "0"):
            raise ScpiError(-224)
        return text.upper() in ("ON", "1")


class Choice(NamedTuple):
    """A setting that is its `default` word or one of the `others`, which spaces separate."""

    default: str
    others: str = ""

    def parse(self, text: str) -> str:
        """The value that `text` asks for."""
        word = ":".join(map(short_form, text.strip("\"'").split(":")))
        if word not in (self.default, *self.others.split()):
            raise ScpiError(-224)
        return word


Setting = Number | Switch | Choice


class ScpiDevice(Device):
    """Keeps the `SETTINGS`, and hands every other header to its entry in `actions`."""

    IDENTITY: ClassVar[str]
    SETTINGS: ClassVar[dict[str, Setting]]
    # Keywords that may be left out of a header.
    IMPLIED: ClassVar[re.Pattern[str]]
    NUMBER_FORMAT: ClassVar[str]
    CODE_FORMAT: ClassVar[str] = "+d"

    def __init__(self) -> None:
        super().__init__()
        self.values: dict[str, Any] = {key: kind.default for key, kind in self.SETTINGS.items()}
        self._errors: deque[int] = deque()
        self.actions: dict[str, Callable[[], str | None]] = {
            "*IDN?": lambda: self.IDENTITY,
            "*OPC?": lambda: "1",
            "*TST?": lambda: "0",
            "*WAI": lambda: None,
            "*CLS": self._errors.clear,
            "*RST": self.reset,
            "SYST:ERR?": self._next_error,
        }

    def reset(self) -> None:
        """Return every setting to its default."""
        self.values = {key: kind.default for key, kind in self.SETTINGS.items()}

    def setting(self, header: str) -> Setting:
        """The kind and the present range of a setting."""
        if header not in self.SETTINGS:
            raise ScpiError(-113)
        return self.SETTINGS[header]

    def store(self, header: str, argument: str) -> None:
        """Change a setting."""
        self.values[header] = self.setting(header).parse(argument)

    def recall(self, header: str) -> str:
        """A setting as the instrument reports it."""
        return self._text(self.values[header])

    def execute(self, line: str) -> list[str]:
        replies, path = [], ""
        for command in filter(None, map(str.strip, line.split(";"))):
            header, _, argument = command.partition(" ")
            if not header.startswith("*"):
                # Without a leading colon, a header continues from its predecessor's branch.
                header = header[1:] if header.startswith(":") else path + header
                path = header[: header.rfind(":") + 1]
            try:
                replies.append(self.command(self._shortened(header), argument.strip()))
            except ScpiError as error:
                if len(self._errors) < _QUEUE_DEPTH:
                    self._errors.append(error.args[0])
                else:
                    self._errors[-1] = -350
        reply = ";".join(filter(None, replies))
        return [reply] if reply else []

    def command(self, header: str, argument: str) -> str | None:
        """Carry out one command, whose `header` is in short form without its implied keywords."""
        if header in self.actions:
            return self.actions[header]()
        header, query, _ = header.partition("?")
        setting = self.setting(header)
        if query:
            return self._text(setting.parse(argument)) if argument else self.recall(header)
        if self.faults.take("reject"):
            raise ScpiError(-222)
        return self.store(header, argument)

    def _shortened(self, header: str) -> str:
        keywords, query, _ = header.partition("?")
        return self.IMPLIED.sub("", ":".join(map(short_form, keywords.split(":")))) + query

    def _text(self, value: float | bool | str) -> str:
        if isinstance(value, bool):
            return str(int(value))
        return value if isinstance(value, str) else format(value, self.NUMBER_FORMAT)

    def _next_error(self) -> str:
        code = self._errors.popleft() if self._errors else 0
        return f'{code:{self.CODE_FORMAT}},"{_MESSAGES[code]}"'


class ScpiInstrument(Instrument, ScpiDevice):
    """A SCPI device on the slotted line."""
