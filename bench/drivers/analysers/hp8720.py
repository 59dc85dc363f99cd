"""The HP 8719, 8720, 8722 and 8753, which predate SCPI."""

import struct
from dataclasses import dataclass

import numpy as np

from ....models.arrays import Complexes
from ....models.errors import InputError
from ...roles import Sweep, SweepSettings
from ...transport.link import NUMBER
from ..base import one_of
from .base import SettableAnalyser

_POINTS = (3, 11, 21, 26, 51, 101, 201, 401, 801, 1601)
_NUMBERS = {"start": "STAR", "stop": "STOP", "points": "POIN", "bandwidth": "IFBW", "power": "POWE"}
_SWITCHES = {"averaging": "AVERO", "correction": "CORR"}
# Commands of which one at a time is in force. Each answers 1 when asked, if it is.
_GROUPS = {
    "type": ("LINFREQ", "LOGFREQ", "LISFREQ", "CWTIME", "POWS"),
    "parameter": ("S11", "S21", "S12", "S22"),
}
_ERROR_QUEUE_DEPTH = 20


@dataclass(kw_only=True, eq=False)
class HP8720(SettableAnalyser):
    """Measures on the active channel, with one sweep for each parameter."""

    def identify(self) -> str:
        return self.link.identify("OUTPIDEN;", r"(HEWLETT|HP|Agilent).*87(19|2\d|53)", "OUTPERRO;")

    def check(self, settings: SweepSettings) -> None:
        if settings.points not in (None, *_POINTS):
            raise InputError(f"On this analyser `sweep.points` must be {one_of(_POINTS)}.")
        if settings.start is None and self._get("type") != "LINFREQ":
            raise InputError("Set a linear sweep: this analyser does not tell its frequencies.")

    def remember(self, settings: SweepSettings) -> dict[str, str]:
        for _ in range(_ERROR_QUEUE_DEPTH):
            if not self._next_error():
                break
        return super().remember(settings)

    def sweep(self) -> Sweep:
        traces = [self._trace(parameter) for parameter in self._settings.parameters]
        if self._get("type") != "LINFREQ":
            raise self.link.failure("LINFREQ?;", "its sweep is no longer linear.")
        hertz = np.linspace(float(self._get("start")), float(self._get("stop")), self._points)
        correction = self._presumed(corrected=self._get("correction") == "ON")
        if error := self._next_error():
            raise self.link.failure("SING;", f"it reports {error}.")
        return self._assembled(self._settings.parameters, hertz, traces, correction)

    def _trace(self, parameter: str) -> Complexes:
        # With two-port correction on, it sweeps all four parameters for each.
        self.link.query(f"{parameter};OPC?;SING;", "1", extra_time=4 * self._sweep_seconds)
        size = 8 * self._points
        with self.link.reply_to(query := "FORM2;OUTPDATA;") as port:
            if (header := port.receive_bytes(4)) != b"#A" + struct.pack(">H", size):
                cause = f"its reply begins {header!r}, not as a block of {size} bytes does."
                raise self.link.failure(query, cause)
            return np.frombuffer(port.receive_bytes(size), ">c8").astype(complex)

    def _wanted(self, settings: SweepSettings) -> dict[str, str]:
        return {
            "averaging": "OFF",
            **({} if settings.start is None else {"type": "LINFREQ"}),
            **super()._wanted(settings),
            # Its raw arrays change their order with the kind of calibration.
            **({} if settings.corrected else {"correction": "OFF"}),
        }

    def _kept(self, settings: SweepSettings) -> list[str]:
        numbers = super()._wanted(settings)
        return [*numbers, "type", "parameter", "averaging", "correction", "trigger"]

    def _get(self, name: str) -> str:
        if name in _NUMBERS:
            return self.link.query(f"{_NUMBERS[name]};OUTPACTI;", NUMBER)[0]
        if name in _SWITCHES:
            return "ON" if self._holds(_SWITCHES[name]) else "OFF"
        if name == "trigger":
            return "HOLD" if self._holds("TRIG") else "CONT"
        # The screen may show something else, such as one receiver, which cannot be put back.
        return next((word for word in _GROUPS[name] if self._holds(word)), "")

    def _put(self, name: str, value: str) -> None:
        prefix = f"{_NUMBERS[name]} " if name in _NUMBERS else _SWITCHES.get(name, "")
        self.link.write(command := f"{prefix}{value};")
        if error := self._next_error():
            raise self.link.failure(command, f"it reports {error}.", retry=False)

    def _holds(self, word: str) -> bool:
        return self.link.query(f"{word}?;", "[01]")[0] == "1"

    def _next_error(self) -> str | None:
        error = self.link.query("OUTPERRO;", rf'({NUMBER}) *, *"([ -~]*)"')
        return f"error {error[1]}, {error[2]}" if float(error[1]) else None
