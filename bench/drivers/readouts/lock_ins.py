"""SRS lock-in amplifiers: the SR810 and SR830, and the SR860 and SR865."""

import math
import time
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from scipy.special import gammainccinv

from ....models.errors import InputError
from ....models.units import Hertz, Seconds, Volts
from ..base import Driver, Interface

_TIME_CONSTANTS = [float(f"{step}e{decade}") for decade in range(-6, 5) for step in (1, 3)]  # s
_LONGEST_TIME_CONSTANT = 30.0
_RESERVES = ("high", "normal", "low-noise")
_UNLOCKED, _COMMAND_ERRORS = 1 << 3, 0b110101

# Ranging keeps a signal above this part of full scale, and aims this many times above it.
_UNDERRANGE, _HEADROOM = 0.04, 4.0
_DECADE = 3  # ranges
_MOST_ATTEMPTS = 30  # More than crossing every range takes.
_MOST_RIPPLE = 0.01
# A signal above this fraction of the largest yet is strong enough to give the phase.
_STRONG = 0.1
_READBACK = 1e-4  # It reports five digits.
# How far a measured reference may lie from the source's nominal rate.
_RATE_TOLERANCE = 0.02


@dataclass(kw_only=True, eq=False)
class LockIn(Driver):
    """Reads the part of the signal that is in phase with the strong readings.

    R would be biased upward by noise in the minima, where the loss is measured.

    time_constant: of the filter, in steps of 1 and 3.
    slope: of the filter, in dB per octave.
    min_range: the most sensitive full scale that ranging may choose.
    input: where the detector is connected.
    grounded: ground the input's shield.
    reference_frequency: use the internal oscillator, which must then drive your modulator.
    interface: the instrument's port in use, if the resource string misleads.
    """

    time_constant: Seconds = 30e-3
    slope: Literal[6, 12, 18, 24] = 24
    min_range: Volts = 1e-6
    input: Literal["a", "a-b"] = "a"
    grounded: bool = False
    reference_frequency: Hertz | None = None
    interface: Interface | None = None

    ROLE = "readout"
    # Full scales (V), rising; time constants (s) by their index; the fastest reference (Hz).
    RANGES: ClassVar[Sequence[float]]
    TIME_CONSTANTS: ClassVar[Sequence[float]]
    FASTEST: ClassVar[float]
    # Bits of LIAS?
    OVERLOADED: ClassVar[int]
    FILTER_CHANGED: ClassVar[int] = 0
    # What the wait leaves of a step.
    REMNANT: ClassVar[float]

    def __post_init__(self) -> None:
        super().__post_init__()
        offered = any(math.isclose(self.time_constant, value) for value in self.TIME_CONSTANTS)
        self._require(
            "time_constant",
            offered and self.time_constant <= _LONGEST_TIME_CONSTANT,
            f"{self.TIME_CONSTANTS[0] * 1e6:g} µs, {self.TIME_CONSTANTS[1] * 1e6:g} µs "
            "and so on up to 30 s",
        )
        self._require("min_range", 0 < self.min_range <= 1, "above zero and at most 1 V")
        possible = self.reference_frequency is None or 1 <= self.reference_frequency <= self.FASTEST
        self._require("reference_frequency", possible, f"1 Hz to {self.FASTEST / 1e3:g} kHz")
        self._range = len(self.RANGES) - 1
        self._use_time_constant(self.time_constant)
        self._peak, self._phasor = 0.0, 1 + 0j
        self._rates: Sequence[float] = ()

    @abstractmethod
    def _clear_offsets(self) -> None:
        """Leave X and Y without offset or expansion."""

    @abstractmethod
    def _setup(self) -> dict[str, float]:
        """Every other setting, in order, but for the filter's. The range is the widest."""

    @abstractmethod
    def _range_setting(self, index: int) -> tuple[str, int]:
        """The command and its argument that select one of `RANGES`."""

    @abstractmethod
    def _snapshot(self) -> str:
        """The query for X, Y and the reference's frequency."""

    def expect_modulation(self, rates: Sequence[float]) -> None:
        """Refuse, now or at a reading, a reference at none of the source's possible `rates` (Hz).

        No status bit tells of that, and the readings would be noise.
        """
        self._rates, own = rates, self.reference_frequency
        if own and not self._matches(own, _READBACK):
            raise InputError(
                f"The lock-in's own reference is {own:g} Hz, but the source is modulated at "
                f"{rates[0]:g} Hz. Leave out `reference_frequency`, and connect the source's "
                "modulation output to the reference input. If the lock-in drives a modulator "
                "of your own, switch the source's `modulation` off."
            )

    def prepare(self) -> Mapping[str, object]:
        """Set everything that bears on a reading."""
        self.link.write("*CLS")
        self._clear_offsets()
        steps = round(2 * math.log10(self.time_constant / self.TIME_CONSTANTS[0]))
        # The time constant comes last, because the others can alter it.
        for name, value in (self._setup() | {"OFSL": self.slope // 6 - 1, "OFLT": steps}).items():
            self._apply(name, value)
        if self.link.integer("*ESR?") & _COMMAND_ERRORS:
            raise self.link.failure("*ESR?", "it refused a setting.", retry=False)
        self._range = len(self.RANGES) - 1
        self._use_time_constant(self.time_constant)
        return {
            "time_constant_s": self.time_constant,
            "slope_db_per_octave": self.slope,
            "wait_s": self._wait,
            "min_range_v": self.min_range,
            "input": self.input,
            "grounded": self.grounded,
            "internal_reference_hz": self.reference_frequency,
        }

    def read(self) -> float:
        """The settled in-phase voltage (V rms), on a range that suits it."""
        lowest = self._range_for(self.min_range)
        self._status()  # What is latched belongs to earlier points.
        for _ in range(_MOST_ATTEMPTS):
            signal = self._settled_signal()
            if signal is None:
                if self._range == len(self.RANGES) - 1:
                    cause = "it is overloaded on its 1 V range. Lower the source's power."
                    raise self.link.failure("LIAS?", cause)
                lowest = self._range + 1
                self._select(min(self._range + _DECADE, len(self.RANGES) - 1))
            elif abs(signal) < _UNDERRANGE * self.RANGES[self._range] and self._range > lowest:
                self._select(max(self._range_for(_HEADROOM * abs(signal)), lowest))
            else:
                return self._in_phase(signal)
        raise self.link.failure(self._snapshot(), "no range suits its signal, which is not steady.")

    def _range_for(self, voltage: float) -> int:
        """The index of the most sensitive range that holds `voltage`."""
        holds = [top > voltage or math.isclose(top, voltage) for top in self.RANGES]
        return holds.index(True)

    def _apply(self, name: str, value: float) -> None:
        command = f"{name} {value:.10g}"
        self.link.write(command)
        found = self.link.number(f"{name}?")
        if not math.isclose(found, value, rel_tol=_READBACK):
            raise self.link.failure(command, f"the setting reads back as {found:g}.", retry=False)

    def _zero(self, command: str, query: str, count: int) -> None:
        self.link.write(command)
        if any(self.link.numbers(query, count)):
            raise self.link.failure(command, "its offset stays on.", retry=False)

    def _select(self, index: int) -> None:
        self._apply(*self._range_setting(index))
        self._range = index
        self._status()

    def _use_time_constant(self, seconds: float) -> None:
        self._tau = seconds
        self._wait = seconds * float(gammainccinv(self.slope // 6, self.REMNANT))

    def _status(self) -> int:
        """Read, and so clear, the latched status bits."""
        bits = int(self.link.query("LIAS?", r"\d{1,5}")[0])
        if bits & self.FILTER_CHANGED:
            # High gain and reserve can force a longer time constant.
            index = int(self.link.query("OFLT?", r"1?\d")[0])
            self._use_time_constant(self.TIME_CONSTANTS[index])
        return bits

    def _disturbance(self) -> int:
        """Whatever has spoilt the filter's contents since the status was last read."""
        bits = self._status()
        if bits & _UNLOCKED:
            raise self.link.failure(
                "LIAS?",
                "its reference is unlocked. Check the source's modulation and the reference cable.",
            )
        return bits & (self.OVERLOADED | self.FILTER_CHANGED)

    def _settled_signal(self) -> complex | None:
        """X + jY after an undisturbed wait, or None if this range is overloaded."""
        # A disturbance that has passed may be a maximum that the probe went through.
        for _ in range(2):
            time.sleep(self._wait)
            x, y, reference = self.link.numbers(self._snapshot(), 3)
            disturbed = self._disturbance()
            if max(abs(x), abs(y)) > self.RANGES[self._range]:
                break
            if not disturbed:
                self._require_suitable(reference)
                return complex(x, y)
        return None

    def _matches(self, reference: float, tolerance: float) -> bool:
        close = [math.isclose(reference, rate, rel_tol=tolerance) for rate in self._rates]
        return any(close) or not close

    def _require_suitable(self, reference: float) -> None:
        if not self._matches(reference, _RATE_TOLERANCE):
            raise self.link.failure(
                self._snapshot(),
                f"its reference is {reference:g} Hz, but the source is modulated at "
                f"{self._rates[0]:g} Hz. Connect the source's modulation output to its reference "
                "input.",
            )
        if math.hypot(1, 4 * math.pi * reference * self._tau) ** -(self.slope // 6) > _MOST_RIPPLE:
            raise self.link.failure(
                self._snapshot(),
                f"its filter does not smooth a reference of {reference:g} Hz. "
                "Raise the time_constant, the slope or the modulation frequency.",
                retry=False,
            )

    def _in_phase(self, signal: complex) -> float:
        size = abs(signal)
        self._peak = max(self._peak, size)
        if size > _STRONG * self._peak:
            self._phasor = signal / size
        return (signal / self._phasor).real


@dataclass(kw_only=True, eq=False)
class SR830(LockIn):
    """SRS SR830 or SR810.

    reserve: its dynamic reserve.
    """

    reserve: Literal["high", "normal", "low-noise"] = "normal"

    RANGES = tuple(float(f"{step}e{decade}") for decade in range(-9, 0) for step in (2, 5, 10))
    TIME_CONSTANTS, FASTEST = _TIME_CONSTANTS[2:], 102e3
    OVERLOADED, FILTER_CHANGED = 0b111, 1 << 5
    # Small beside any reading, as ranging keeps those near full scale and then waits again.
    REMNANT = 1e-5

    def identify(self) -> str:
        self.link.write("OUTX 0" if self._on_rs232(self.interface) else "OUTX 1")
        identity = self.link.identify("*IDN?", r"Stanford_Research_Systems,SR8[13]0,", "SENS?")
        self._is_sr810 = "SR810" in identity
        return identity

    def prepare(self) -> Mapping[str, object]:
        return {**super().prepare(), "reserve": self.reserve}

    def _reply_end(self) -> str:
        return "\r" if self._on_rs232(self.interface) else "\n"

    def _clear_offsets(self) -> None:
        self._zero("OEXP 1,0,0", "OEXP? 1", 2)
        if self._is_sr810:  # If it does not know the command, it has no such offset.
            self.link.write("OEXP 2,0,0;*CLS")
        else:
            self._zero("OEXP 2,0,0", "OEXP? 2", 2)

    def _setup(self) -> dict[str, float]:
        internal = {"FREQ": self.reference_frequency} if self.reference_frequency else {}
        return {
            **{"FMOD": int(bool(internal)), **internal, "RSLP": 1, "HARM": 1, "PHAS": 0},
            **{"ISRC": int(self.input == "a-b"), "IGND": int(self.grounded), "ICPL": 0, "ILIN": 0},
            **{"SYNC": 0, "SENS": len(self.RANGES) - 1, "RMOD": _RESERVES.index(self.reserve)},
        }

    def _range_setting(self, index: int) -> tuple[str, int]:
        return "SENS", index

    def _snapshot(self) -> str:
        return "SNAP? 1,2,9"


@dataclass(kw_only=True, eq=False)
class SR860(LockIn):
    """SRS SR860, SR865 or SR865A."""

    # Of the input. Its sensitivity affects only the display and the analogue outputs.
    RANGES = (0.01, 0.03, 0.1, 0.3, 1.0)
    TIME_CONSTANTS, FASTEST = _TIME_CONSTANTS, 4e6
    OVERLOADED = 1 << 4
    # One wait must do for a step from a maximum into the deepest minimum, on the same range.
    REMNANT = 1e-9

    def identify(self) -> str:
        return self.link.identify("*IDN?", r"Stanford_Research_Systems,SR86(0|5A?),", "IRNG?")

    def _clear_offsets(self) -> None:
        for name in ("COFA", "CEXP"):
            for channel in (0, 1):
                self._zero(f"{name} {channel},0", f"{name}? {channel}", 1)

    def _setup(self) -> dict[str, float]:
        internal = {"FREQ": self.reference_frequency} if self.reference_frequency else {}
        return {
            **{"RSRC": int(not internal), **internal, "RTRG": 1, "HARM": 1, "PHAS": 0},
            **{"IVMD": 0, "ISRC": int(self.input == "a-b"), "IGND": int(self.grounded), "ICPL": 0},
            # The wait is computed for plain cascaded poles.
            **{"SYNC": 0, "ADVFILT": 0, "SCAL": 0, "IRNG": 0},
        }

    def _range_setting(self, index: int) -> tuple[str, int]:
        return "IRNG", len(self.RANGES) - 1 - index

    def _snapshot(self) -> str:
        return f"SNAP? 0,1,{15 if self.reference_frequency else 16}"
