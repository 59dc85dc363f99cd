"""SRS lock-in amplifiers, each with its reference input wired to the source's modulation."""

import cmath
import math
import re
import time
from itertools import pairwise
from typing import ClassVar

from .instrument import Instrument
from .rig import Rig

_COMMAND = re.compile(r"(\*?[A-Z]{3,7})(\??)(.*)")
# Default, lowest and highest value. Whole-number defaults mark whole-number settings.
_SETTINGS: dict[str, tuple[float, float, float]] = {
    "SENS": (26, 0, 26),
    "OFLT": (8, 0, 19),
    "OFSL": (1, 0, 3),
    "FMOD": (1, 0, 1),
    "RSLP": (0, 0, 2),
    "HARM": (1, 1, 19999),
    "ISRC": (0, 0, 3),
    "IGND": (0, 0, 1),
    "ICPL": (0, 0, 1),
    "ILIN": (0, 0, 3),
    "RMOD": (2, 0, 2),
    "SYNC": (0, 0, 1),
    "SRAT": (4, 0, 14),
    "FREQ": (1000.0, 1e-3, 102e3),
    "PHAS": (0.0, -360.0, 729.99),
    "SLVL": (1.0, 0.004, 5.0),
}
# Settings with one entry for each channel: the channels, and the default entry.
_CHANNELS = {
    "OEXP": ((1, 2, 3), "0.00,0"),
    "DDEF": ((1, 2), "0,0"),
    "AUXV": ((1, 2, 3, 4), "0.000"),
}
_INPUT_OVERLOAD, _OUTPUT_OVERLOAD, _UNLOCKED = 1, 4, 8
_EXECUTION_ERROR, _ILLEGAL_COMMAND = 16, 32
_SIGNAL_PHASE = 37.0  # degrees
_CLIPPING = 1.09  # of full scale
_COUNTS = 30000  # in full scale
# A smaller remnant of a step is dropped, so that settled readings do not depend on timing.
_NEGLIGIBLE = 2e-5
_SETTLED = 50  # Time constants, after which rounding hides what is left of a step.


class SR830(Instrument):
    """Has the output filter, clipping, finite resolution and latching status bits."""

    OPERATION = r"(OUTP|SNAP|OUTR) *\?"
    FAULTS = (*Instrument.FAULTS, "overload", "unlock")
    IDENTITY: ClassVar[str] = "Stanford_Research_Systems,SR830,s/n00000,ver1.07"
    SETTINGS, CHANNELS = _SETTINGS, _CHANNELS
    # The setting that switches the gain, and the status bits of too large a signal.
    GAIN, BEYOND_GAIN, INPUT_OVERLOAD = "SENS", _OUTPUT_OVERLOAD, _INPUT_OVERLOAD
    SHORTEST_FILTER = 10e-6  # s

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._select_port(gpib=not rig.setup.serial)
        self._registers = {"LIAS": 0, "*ESR": 0, "ERRS": 0, "*STB": 0}
        self._watched = self._ranged = -math.inf
        self._reset()

    def _reset(self) -> None:
        self._values = {name: default for name, (default, _, _) in self.SETTINGS.items()}
        self._channels = {
            (name, channel): default
            for name, (channels, default) in self.CHANNELS.items()
            for channel in channels
        }

    def _select_port(self, *, gpib: bool) -> None:
        self.terminator = "\n" if gpib else "\r"

    def execute(self, line: str) -> list[str]:
        replies = []
        for command in filter(None, line.upper().replace(" ", "").split(";")):
            self._latch_status()
            try:
                replies.append(self._command(command))
            except LookupError:
                self._registers["*ESR"] |= _ILLEGAL_COMMAND
            except (ValueError, OverflowError):
                self._registers["*ESR"] |= _EXECUTION_ERROR
        # Replies go to the selected port, whichever port asked.
        lost = self.rig.setup.serial and self.terminator == "\n"
        return [] if lost else list(filter(None, replies))

    def _command(self, command: str) -> str | None:
        match = _COMMAND.fullmatch(command)
        if not match:
            raise LookupError(command)
        arguments = [float(text) for text in match[3].split(",")] if match[3] else []
        return self._report(match[1], arguments) if match[2] else self._act(match[1], arguments)

    def _report(self, name: str, arguments: list[float]) -> str:
        match name, [int(argument) for argument in arguments]:
            case "*IDN", []:
                return self.IDENTITY
            case ("OUTP", [_] as indices) | ("SNAP", [_, _, *_] as indices):
                outputs = self._measure()
                return ",".join(f"{outputs[index]:.6g}" for index in indices)
            case "OAUX", [1 | 2 | 3 | 4]:
                return "0.000"
            case "OUTX", []:
                return str(int(self.terminator == "\n"))
            case "FREQ", []:
                return f"{self._reference():g}"
            case _, [] if name in self._registers:
                bits, self._registers[name] = self._registers[name], 0
                return str(bits)
            case _, [bit] if name in self._registers and 0 <= bit < 8:
                bits = self._registers[name]
                self._registers[name] &= ~(1 << bit)
                return str(bits >> bit & 1)
            case _, [channel]:
                return self._channels[name, channel]
            case _:
                return f"{self._values[name]:g}"

    def _act(self, name: str, arguments: list[float]) -> None:
        match name, arguments:
            case "*RST", []:
                self._reset()
            case "*CLS", []:
                self._registers = dict.fromkeys(self._registers, 0)
            case "APHS", []:
                self._values["PHAS"] = _SIGNAL_PHASE
            case "AGAN", []:
                signal = self._input(time.perf_counter())
                self._set("SENS", next((i for i in range(26) if _full_scale(i) > signal), 26))
            case "OUTX", [port]:
                self._select_port(gpib=bool(port))
            case "LIAE", _:
                pass
            case _, [channel, *entry] if (name, channel) in self._channels and entry:
                if len(entry) != self._channels[name, int(channel)].count(",") + 1:
                    raise ValueError(entry)
                self._channels[name, int(channel)] = ",".join(f"{value:g}" for value in entry)
            case _, [value]:
                self._set(name, value)
            case _:
                raise LookupError(name)

    def _set(self, name: str, value: float) -> None:
        default, lowest, highest = self.SETTINGS[name]
        if self.faults.take("reject") or not lowest <= value <= highest:
            raise ValueError(value)
        if name == self.GAIN and value != self._values[name]:
            self._ranged = time.perf_counter()
        self._values[name] = type(default)(value)

    def _reference(self) -> float:
        return self._values["FREQ"] if self._internal() else self.rig.drive.modulation

    def _internal(self) -> bool:
        return bool(self._values["FMOD"])

    def _coherent(self) -> bool:
        return self._values["HARM"] == 1 and self._values["ISRC"] < 2

    def _largest(self) -> float:
        """The largest signal (V rms) that the present gain can take."""
        return _full_scale(self._values["SENS"])

    def _filter(self) -> tuple[float, int]:
        """The time constant (s), and the number of poles."""
        decade, step = divmod(int(self._values["OFLT"]), 2)
        return (1, 3)[step] * 10**decade * self.SHORTEST_FILTER, int(self._values["OFSL"]) + 1

    def _beat(self) -> complex:
        """What the filter leaves of a signal off the reference's frequency. No bit tells of it."""
        tau, poles = self._filter()
        offset = math.tau * (self.rig.drive.modulation - self._reference())
        return cmath.rect(1, offset * time.perf_counter()) / (1 + 1j * offset * tau) ** poles

    def _input(self, when: float) -> float:
        return self.rig.level(when).ac if self._coherent() else 0.0

    def _latch_status(self) -> None:
        """Record what has happened since the last command."""
        now = time.perf_counter()
        if max(self._input(self._watched), self._input(now)) > self._largest():
            self._registers["LIAS"] |= self.BEYOND_GAIN
        if not self._reference():
            self._registers["LIAS"] |= _UNLOCKED
        self._watched = now

    def _remnant(self, elapsed: float) -> float:
        """The fraction of a step that is yet to pass the filter's identical poles."""
        tau, poles = self._filter()
        x = elapsed / tau
        if not self.rig.setup.realtime or x > _SETTLED:
            return 0.0
        remnant = math.exp(-x) * sum(x**k / math.factorial(k) for k in range(poles))
        return remnant if remnant > _NEGLIGIBLE else 0.0

    def _filtered(self) -> float:
        now = time.perf_counter()
        if not self._coherent():
            return 0.0
        lag = sum(
            (after.ac - before.ac) * self._remnant(now - after.start)
            for before, after in pairwise(self.rig.levels)
            if after.start <= now
        )
        # Switching the gain kicks the filter.
        kick = 0.1 * self._largest() * self._remnant(now - self._ranged)
        return self._input(now) - lag + kick

    def _measure(self) -> dict[int, float]:
        self.busy += self.rig.setup.delay
        signal = self.rig.sample(self._filtered() * abs(beat := self._beat()))
        for kind, bit in (("overload", self.INPUT_OVERLOAD), ("unlock", _UNLOCKED)):
            if self.faults.take(kind):
                self._registers["LIAS"] |= bit
                signal *= 0.6
        signal *= cmath.rect(
            1, math.radians(_SIGNAL_PHASE - self._values["PHAS"]) + cmath.phase(beat)
        )
        return self._outputs(signal)

    def _outputs(self, signal: complex) -> dict[int, float]:
        x, y = self._output(1, signal.real), self._output(2, signal.imag)
        outputs = {1: x, 2: y, 3: math.hypot(x, y), 4: math.degrees(math.atan2(y, x))}
        return outputs | dict.fromkeys((5, 6, 7, 8), 0.0) | {9: self._reference(), 10: x, 11: y}

    def _output(self, channel: int, voltage: float) -> float:
        full_scale = _full_scale(self._values["SENS"])
        fraction = voltage / full_scale - float(self._channels["OEXP", channel].split(",")[0]) / 100
        if abs(fraction) > 1:
            self._registers["LIAS"] |= _OUTPUT_OVERLOAD
        return round(min(max(fraction, -_CLIPPING), _CLIPPING) * _COUNTS) / _COUNTS * full_scale


class SR860(SR830):
    """Numbers its outputs from zero, and has five input ranges. Its scale affects no reply."""

    IDENTITY = "Stanford_Research_Systems,SR860,000000,v1.34"
    SETTINGS = (
        {name: _SETTINGS[name] for name in ("OFSL", "HARM", "IGND", "ICPL", "SYNC", "PHAS")}
        | {"OFLT": (10, 0, 21), "FREQ": (100e3, 1e-3, 500e3), "SCAL": (0, 0, 27), "IRNG": (0, 0, 4)}
        | {"RSRC": (0, 0, 3), "RTRG": (0, 0, 2), "ADVFILT": (1, 0, 1)}
        | {"ISRC": (0, 0, 1), "IVMD": (0, 0, 1)}
    )
    CHANNELS = dict.fromkeys(("COFA", "COFP", "CEXP"), ((0, 1, 2), "0"))
    GAIN, BEYOND_GAIN, INPUT_OVERLOAD = "IRNG", 16, 16
    SHORTEST_FILTER = 1e-6

    def _select_port(self, *, gpib: bool) -> None:
        self.terminator = "\r\n" if self.rig.setup.serial else "\n"

    def _act(self, name: str, arguments: list[float]) -> None:
        if name in ("OUTX", "AGAN"):
            raise LookupError(name)
        super()._act(name, arguments)

    def _internal(self) -> bool:
        return self._values["RSRC"] != 1

    def _coherent(self) -> bool:
        return self._values["HARM"] == 1 and not self._values["IVMD"]

    def _largest(self) -> float:
        return (1.0, 0.3, 0.1, 0.03, 0.01)[int(self._values["IRNG"])] / math.sqrt(2)

    def _outputs(self, signal: complex) -> dict[int, float]:
        scale, channels = _full_scale(26 - self._values["SCAL"]), self._channels
        x, y = (
            part - float(channels["COFA", i]) * float(channels["COFP", i]) / 100 * scale
            for i, part in enumerate((signal.real, signal.imag))
        )
        outputs = {0: x, 1: y, 2: math.hypot(x, y), 3: math.degrees(math.atan2(y, x))}
        return outputs | {15: self._values["FREQ"], 16: self.rig.drive.modulation}


class SR865(SR860):
    """The SR860 with a faster reference."""

    IDENTITY = "Stanford_Research_Systems,SR865A,000000,v1.34"
    SETTINGS = SR860.SETTINGS | {"FREQ": (100e3, 1e-3, 4e6)}


def _full_scale(sensitivity: float) -> float:
    decade, step = divmod(int(sensitivity), 3)
    return (2, 5, 10)[step] * 10.0 ** (decade - 9)
