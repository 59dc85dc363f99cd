"""A source and a readout whose commands are keys, for instruments that have no driver here."""

import math
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Literal

from ...models.units import Hertz, Seconds
from .base import Driver
from .readouts.detector import Polarity, ReadingUnit, signed_reading
from .sources.base import FREQUENCY_UNITS, POWER_TOLERANCE, SourceDriver

# Maker, model, serial number and firmware.
_ANY_IDENTITY = r"[A-Za-z][^,]*,[^,]+,[^,]*,"
_FREQUENCY = re.compile(rf"\{{({'|'.join(FREQUENCY_UNITS)})\}}")
_POWER = "{dBm}"
_ENDINGS = {"lf": "\n", "cr": "\r", "crlf": "\r\n"}


@dataclass(kw_only=True, eq=False)
class _Scripted(Driver):
    """An instrument that takes lines of text. A query that it lacks may be "", where said.

    setup: commands without a reply, sent in order before a run and after each reconnection.
    error_query: answered by a code that is 0 if all is well, or "".
    identity_query: answered by four fields, or by text that has accept_identity in it.
    done_query: any other query that is always answered, at best once all commands are done.
    termination: of each command and reply.
    """

    setup: tuple[str, ...] = ()
    error_query: str = "SYST:ERR?"
    identity_query: str = "*IDN?"
    done_query: str = "*OPC?"
    termination: Literal["lf", "cr", "crlf"] = "lf"

    def __post_init__(self) -> None:
        super().__post_init__()
        listed = isinstance(self.setup, tuple | list) and all(map(_is_line, self.setup))
        self._require("setup", listed, "a list of commands, each one line of ASCII")
        for key in (field.name for field in fields(self)):
            optional = key in ("error_query", "frequency_query", "power_query", "output_query")
            if key.endswith(("_command", "_query")) and (getattr(self, key) or not optional):
                self._require(key, _is_line(getattr(self, key)), "one line of ASCII")

    def identify(self) -> str:
        return self.link.identify(self.identity_query, _ANY_IDENTITY, self.done_query)

    def _command_end(self) -> str:
        return _ENDINGS[self.termination]

    def _reply_end(self) -> str:
        return _ENDINGS[self.termination][-1]

    def _set_up(self) -> None:
        if self.error_query:
            self.link.write("*CLS")
        for command in self.setup:
            self._send(command)

    def _send(self, command: str) -> None:
        self.link.write(command)
        self._require_no_error(command, retry=False)

    def _require_no_error(self, command: str, *, retry: bool) -> None:
        if self.error_query:
            reply = self.link.query(self.error_query, r"([+-]?\d+)(?:[, ][ -~]*)?")
            if int(reply[1]):
                raise self.link.failure(command, f"it reports error {reply[0]}.", retry=retry)


@dataclass(kw_only=True, eq=False)
class ScpiSource(_Scripted, SourceDriver):
    """Any source that takes lines of text. Its limits show only when a setting is refused.

    frequency_command: with {Hz}, {kHz}, {MHz} or {GHz} in place of the number.
    frequency_query: answered in that same unit, or "".
    frequency_step: how far the frequency read back may lie from the one set.
    power_command: with {dBm} in place of the number.
    power_query: answered in dBm, or "".
    on_command: switches the RF on.
    off_command: switches it off.
    output_query: answered by 0, 1, OFF or ON; or "".
    modulation_frequency: of the square wave that setup starts, to compare with the lock-in's.
    """

    frequency_command: str = "FREQ {Hz}"
    frequency_query: str = "FREQ?"
    frequency_step: Hertz = 1e3
    power_command: str = "POW {dBm}"
    power_query: str = "POW?"
    on_command: str = "OUTP ON"
    off_command: str = "OUTP OFF"
    output_query: str = "OUTP?"
    modulation_frequency: Hertz | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        units = set(_FREQUENCY.findall(self.frequency_command))
        self._require("frequency_command", len(units) == 1, "like 'FREQ {Hz}' or 'CW {GHz} GZ'")
        self._require("power_command", _POWER in self.power_command, "like 'POW {dBm}'")
        self._require("frequency_step", self.frequency_step > 0, "above zero")
        self._unit = FREQUENCY_UNITS[units.pop()]

    @property
    def modulation_rates(self) -> tuple[float, ...]:
        return (self.modulation_frequency,) if self.modulation_frequency else ()

    def check(self, lowest: float, highest: float) -> None:
        """Nothing is known of its limits."""

    def prepare(self) -> Mapping[str, object]:
        """Send `setup` and set the power, with RF off."""
        self.rf_off()
        self._set_up()
        self.rf_off()  # A preset may have switched it on.
        command = self.power_command.replace(_POWER, f"{self.power:g}")
        self._apply(command, self.power_query, self.power, POWER_TOLERANCE)
        return self._settings() | {"setup": list(self.setup)}

    def rf_off(self) -> None:
        """Switch the output off, whatever the error queue holds and even after a failure."""
        self._rescue(self.off_command)
        self.link.write(self.off_command)
        if self._is_on(unknown=False):
            raise self.link.failure(self.off_command, "its output stays on. Switch it off by hand.")

    def _switch_on(self) -> None:
        self._send(self.on_command)
        if not self._is_on(unknown=True):
            raise self.link.failure(self.on_command, "its output stays off.", retry=False)

    def _set_frequency(self, drive: float) -> None:
        value = drive / self._unit
        command = _FREQUENCY.sub(f"{value:.15g}", self.frequency_command)
        self._apply(command, self.frequency_query, value, self.frequency_step / self._unit)

    def _is_on(self, *, unknown: bool) -> bool:
        if self.output_query:
            return bool(self.link.query(self.output_query, r"(?i)(\+?1|ON)|\+?0|OFF")[1])
        self._await_done()
        return unknown

    def _apply(self, command: str, query: str, value: float, tolerance: float) -> None:
        self._send(command)
        self._await_done()
        if query and not math.isclose(found := self.link.number(query), value, abs_tol=tolerance):
            raise self.link.failure(command, f"the setting reads back as {found:g}.", retry=False)

    def _await_done(self) -> None:
        self.link.query(self.done_query, "[ -~]+")


@dataclass(kw_only=True, eq=False)
class ScpiReadout(_Scripted):
    """Any voltmeter or power meter that takes lines of text.

    read_query: takes a fresh reading, and is answered by one number.
    unit: of that number.
    polarity: of the detector. Readings of a negative one are inverted.
    settling: the wait before each reading.
    """

    read_query: str = "READ?"
    unit: ReadingUnit = "V"
    polarity: Polarity = "positive"
    settling: Seconds = 0.02

    ROLE = "readout"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_wait("settling")

    def prepare(self) -> Mapping[str, object]:
        """Send `setup`."""
        self._set_up()
        settings = {"unit": self.unit, "polarity": self.polarity, "settling_s": self.settling}
        return settings | {"setup": list(self.setup)}

    def read(self) -> float:
        """The detector's voltage in V. A power counts as 1 V for each mW."""
        time.sleep(self.settling)
        number = self.link.number(self.read_query)
        self._require_no_error(self.read_query, retry=True)
        return signed_reading(number, self.unit, self.polarity, self.read_query, self.link.failure)


def _is_line(text: object) -> bool:
    return isinstance(text, str) and bool(re.fullmatch(r" *[!-~][ -~]*", text))
