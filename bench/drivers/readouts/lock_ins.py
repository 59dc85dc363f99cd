"""SRS SR830 lock-in amplifier."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from scipy.special import gammainccinv

from ....models.units import Hertz, Seconds, Volts
from ..base import Driver, Interface

# By index: full scale in V, and time constant in s.
_RANGES = [float(f"{step}e{decade}") for decade in range(-9, 0) for step in (2, 5, 10)]
_TIME_CONSTANTS = [float(f"{step}e{decade}") for decade in range(-5, 5) for step in (1, 3)]
_LONGEST_TIME_CONSTANT = 30.0
_RESERVES = ("high", "normal", "low-noise")
_OVERLOADED, _UNLOCKED, _FILTER_CHANGED = 0b111, 1 << 3, 1 << 5
_COMMAND_ERRORS = 0b110101

# What the wait leaves of a step. As a reading is at least _UNDERRANGE of full scale, this is
# small beside it even in the deepest minimum.
_REMNANT = 1e-5
_UNDERRANGE = 0.04
_HEADROOM = 4.0
_DECADE = 3  # ranges
_MOST_ATTEMPTS = 30
_MOST_RIPPLE = 0.01
# A signal above this fraction of the largest yet is strong enough to give the phase.
_STRONG = 0.1
_READBACK = 1e-4  # It reports five digits.


@dataclass(kw_only=True, eq=False)
class SR830(Driver):
    """Reads the part of the signal that is in phase with the strong readings.

    R would be biased upward by noise in the minima, where the loss is measured.

    slope: of the filter, in dB per octave.
    min_range: the most sensitive full scale that ranging may choose.
    reference_frequency: use the internal oscillator, not the reference input.
    interface: the instrument's port in use, if the resource string misleads.
    """

    time_constant: Seconds = 30e-3
    slope: Literal[6, 12, 18, 24] = 24
    min_range: Volts = 1e-6
    reserve: Literal["high", "normal", "low-noise"] = "normal"
    input: Literal["a", "a-b"] = "a"
    grounded: bool = False
    reference_frequency: Hertz | None = None
    interface: Interface | None = None

    ROLE = "readout"

    def __post_init__(self) -> None:
        super().__post_init__()
        offered = any(math.isclose(self.time_constant, value) for value in _TIME_CONSTANTS)
        self._require(
            "time_constant",
            offered and self.time_constant <= _LONGEST_TIME_CONSTANT,
            "10 µs, 30 µs, 100 µs and so on up to 30 s",
        )
        self._require("min_range", 0 < self.min_range <= 1, "above zero and at most 1 V")
        rate = self.reference_frequency
        self._require("reference_frequency", rate is None or 1 <= rate <= 102e3, "1 Hz to 102 kHz")
        self._range = len(_RANGES) - 1
        self._use_time_constant(self.time_constant)
        self._peak, self._phasor = 0.0, 1 + 0j

    def _reply_end(self) -> str:
        return "\r" if self._on_rs232(self.interface) else "\n"

    def identify(self) -> str:
        self.link.write("OUTX 0" if self._on_rs232(self.interface) else "OUTX 1")
        return self.link.identify("*IDN?", r"Stanford_Research_Systems,SR830,", fence="SENS?")

    def prepare(self) -> Mapping[str, object]:
        """Set everything that bears on a reading."""
        link = self.link
        link.write("*CLS")
        for channel in (1, 2):
            link.write(f"OEXP {channel},0,0")
            if any(link.numbers(f"OEXP? {channel}", 2)):
                raise link.failure(f"OEXP {channel},0,0", "its offset stays on.", retry=False)
        for name, value in self._setup().items():
            self._apply(name, value)
        if link.integer("*ESR?") & _COMMAND_ERRORS:
            raise link.failure("*ESR?", "it refused a setting.", retry=False)
        self._use_time_constant(self.time_constant)
        return {
            "time_constant_s": self.time_constant,
            "slope_db_per_octave": self.slope,
            "wait_s": self._wait,
            "min_range_v": self.min_range,
            "reserve": self.reserve,
            "input": self.input,
            "grounded": self.grounded,
            "internal_reference_hz": self.reference_frequency,
        }

    def read(self) -> float:
        """The settled in-phase voltage (V rms), on a range that suits it."""
        lowest = _range_for(self.min_range)
        self._status()  # What is latched belongs to earlier points.
        for _ in range(_MOST_ATTEMPTS):
            signal = self._settled_signal()
            if signal is None:
                if self._range == len(_RANGES) - 1:
                    cause = "it is overloaded on its 1 V range. Lower the source's power."
                    raise self.link.failure("LIAS?", cause)
                lowest = self._range + 1
                self._select(min(self._range + _DECADE, len(_RANGES) - 1))
            elif abs(signal) < _UNDERRANGE * _RANGES[self._range] and self._range > lowest:
                self._select(max(_range_for(_HEADROOM * abs(signal)), lowest))
            else:
                return self._in_phase(signal)
        raise self.link.failure("SENS", "no range suits its signal, which is not steady.")

    def _setup(self) -> dict[str, float]:
        internal = {"FREQ": self.reference_frequency} if self.reference_frequency else {}
        return {
            "FMOD": int(bool(internal)),
            **internal,
            "RSLP": 1,
            "HARM": 1,
            "PHAS": 0,
            "ISRC": int(self.input == "a-b"),
            "IGND": int(self.grounded),
            "ICPL": 0,
            "ILIN": 0,
            "SYNC": 0,
            "SENS": len(_RANGES) - 1,
            "RMOD": _RESERVES.index(self.reserve),
            "OFSL": self.slope // 6 - 1,
            # Last, because the others can alter it.
            "OFLT": round(2 * math.log10(self.time_constant / _TIME_CONSTANTS[0])),
        }

    def _apply(self, name: str, value: float) -> None:
        command = f"{name} {value:g}"
        self.link.write(command)
        found = self.link.number(f"{name}?")
        if not math.isclose(found, value, rel_tol=_READBACK):
            raise self.link.failure(command, f"the setting reads back as {found:g}.", retry=False)
        if name == "SENS":
            self._range = int(value)

    def _select(self, index: int) -> None:
        self._apply("SENS", index)
        self._status()

    def _use_time_constant(self, seconds: float) -> None:
        self._tau = seconds
        self._wait = seconds * float(gammainccinv(self.slope // 6, _REMNANT))

    def _status(self) -> int:
        """Read, and so clear, the latched status bits."""
        bits = int(self.link.query("LIAS?", r"\d{1,3}")[0])
        if bits & _FILTER_CHANGED:
            # High gain and reserve can force a longer time constant.
            self._use_time_constant(_TIME_CONSTANTS[int(self.link.query("OFLT?", r"1?\d")[0])])
        return bits

    def _disturbance(self) -> int:
        """Whatever has spoilt the filter's contents since the status was last read."""
        bits = self._status()
        if bits & _UNLOCKED:
            raise self.link.failure(
                "LIAS?",
                "its reference is unlocked. Check the source's modulation and the reference cable.",
            )
        return bits & (_OVERLOADED | _FILTER_CHANGED)

    def _settled_signal(self) -> complex | None:
        """X + jY after an undisturbed wait, or None if this range is overloaded."""
        # A disturbance that has passed may be a maximum that the probe went through.
        for _ in range(2):
            time.sleep(self._wait)
            x, y, reference = self.link.numbers("SNAP? 1,2,9", 3)
            disturbed = self._disturbance()
            if max(abs(x), abs(y)) > _RANGES[self._range]:
                break
            if not disturbed:
                self._require_smoothing(reference)
                return complex(x, y)
        return None

    def _require_smoothing(self, reference: float) -> None:
        if math.hypot(1, 4 * math.pi * reference * self._tau) ** -(self.slope // 6) > _MOST_RIPPLE:
            raise self.link.failure(
                "SNAP? 1,2,9",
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


def _range_for(voltage: float) -> int:
    """The index of the most sensitive range that holds `voltage`."""
    return next(index for index, top in enumerate(_RANGES) if top >= voltage * (1 - 1e-9))
