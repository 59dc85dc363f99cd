"""What to measure with a network analyser: the sweep, the calibration, and the samples."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from ....analysis.fixture import Fixture
from ....analysis.options import Options
from ....analysis.quantities import format_frequency, format_length
from ....db import Labels
from ....models.errors import InputError, require_choice, require_non_negative, require_positive
from ....models.units import Dbm, Hertz, Metres, Seconds
from ...roles import SweepSettings
from ..slotted_line.scan_plan import Sample, require_distinct, require_within

Method: TypeAlias = Literal["trl", "solt", "one-path", "sol", "instrument"]

# Two standards whose lengths differ by less than this from a multiple of 180° are too much alike.
_LEAST_ANGLE = math.radians(20)
_FEWEST_POINTS, _MOST_POINTS, _MOST_COUNT = 3, 500_001, 100
# A sample this much longer than its holder still fits: it is rounding.
_SLACK = 1e-12


@dataclass(frozen=True, kw_only=True)
class HeldSample(Sample):
    """A sample in the holder.

    offset: on two ports, the air between port 1 and the sample; 0 by default.
    """

    offset: Metres | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require_non_negative(f"offset of {self.name!r}", self.offset or 0.0)


@dataclass(frozen=True, kw_only=True)
class Sweeps:
    """How to sweep. What is not given stays as the analyser has it.

    start, stop, points: all three, or none with the analyser's own calibration.
    bandwidth: of the IF.
    ports: 1 or 2. Only the analyser's own calibration leaves the choice.
    repeats: sweeps of each mounting, which are averaged.
    remounts: how often each sample is taken out and measured again.
    """

    start: Hertz | None = None
    stop: Hertz | None = None
    points: int | None = None
    bandwidth: Hertz | None = None
    power: Dbm | None = None
    ports: Literal[1, 2] | None = None
    repeats: int = 2
    remounts: int = 0

    def __post_init__(self) -> None:
        if self.start is not None and self.stop is not None and self.points is not None:
            if not 0 < self.start < self.stop:
                raise InputError("`sweep.stop` must be above `sweep.start`.")
            require_within("number of points", self.points, _FEWEST_POINTS, _MOST_POINTS)
        elif (self.start, self.stop, self.points) != (None, None, None):
            raise InputError("Give `sweep.start`, `sweep.stop` and `sweep.points` together.")
        if self.bandwidth is not None:
            require_positive("bandwidth", self.bandwidth)
        require_within("number of repeats", self.repeats, 1, _MOST_COUNT)
        require_within("number of remounts", self.remounts, 0, _MOST_COUNT)

    def settings(self, count: int, *, corrected: bool) -> SweepSettings:
        """For the first `count` of S11, S21, S12 and S22."""
        return SweepSettings(
            start=self.start,
            stop=self.stop,
            points=self.points,
            bandwidth=self.bandwidth,
            power=self.power,
            parameters=("S11", "S21", "S12", "S22")[:count],
            corrected=corrected,
        )


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """The method, and the kit. Each length is of empty line, from the flange.

    method: trl, solt, one-path or sol (one port) on this computer, or the instrument's own.
    line: the line of trl.
    offset_short, open: the second reflection of solt, one-path and sol. Give one of them.
    short, thru: 0 if flush.
    reuse: an earlier run, whose sweeps of the standards serve again.
    tolerance: the most that the verification may leave; by default, several times a worn kit's.
    """

    method: Method
    line: Metres | None = None
    offset_short: Metres | None = None
    open: Metres | None = None
    short: Metres = 0.0
    thru: Metres = 0.0
    reuse: int | None = None
    tolerance: float = 0.05

    def __post_init__(self) -> None:
        require_choice("calibration method", self.method, get_args(Method))
        require_positive("tolerance of the verification", self.tolerance)
        for name in ("line", "offset_short", "open", "short", "thru"):
            require_non_negative(f"length of the {name}", getattr(self, name) or 0.0)
        one_port = {"offset_short", "open", "reuse"}
        uses = {"trl": {"line", "reuse"}, "sol": one_port, "instrument": set()}
        given = {name for name in (*one_port, "line") if getattr(self, name) is not None}
        given |= {"thru"} if self.thru else set()
        for name in sorted(given - uses.get(self.method, {*one_port, "thru"})):
            raise InputError(
                f"The method {self.method} has no use for `calibration.{name}`. Leave it out."
            )
        if self.method == "trl" and self.line is None:
            raise InputError("Give `calibration.line`, the line's length.")
        if (
            self.method in ("solt", "one-path", "sol")
            and len(given & {"offset_short", "open"}) != 1
        ):
            raise InputError("Give either `calibration.offset_short` or `calibration.open`.")


@dataclass(frozen=True, kw_only=True)
class SweptPlan(ABC):
    """Any run on an analyser.

    A step that fails is tried again `retries` times: at once, and then after `retry_wait` (s).
    """

    fixture: Fixture
    samples: tuple[Any, ...]
    sweep: Sweeps
    options: Options = field(default_factory=Options)
    name: str = ""
    retries: int = 3
    retry_wait: Seconds = 0.5
    labels: Labels = field(default_factory=Labels)

    def __post_init__(self) -> None:
        if not self.samples:
            raise InputError("A run needs at least one sample.")
        require_distinct(self.samples)
        require_within("number of retries", self.retries, 0, _MOST_COUNT)
        require_non_negative("wait before a retry", self.retry_wait)

    @abstractmethod
    def settings(self, *, one_path: bool) -> SweepSettings:
        """For an analyser that may have only `one_path`, from port 1."""


@dataclass(frozen=True, kw_only=True)
class AnalyserPlan(SweptPlan):
    """A run: the standards, the empty `holder` (its length, m) to verify them, and the samples."""

    holder: Metres
    samples: tuple[HeldSample, ...]
    calibration: Calibration

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive("holder's length", self.holder)
        self._check_analysis()
        for sample in self.samples:
            self._check_place(sample)
        if self.sweep.start and self.sweep.stop:
            self.fixture.guide.require_propagating([self.sweep.start, self.sweep.stop])
            self._check_standards(self.sweep.start, self.sweep.stop)
        elif self.calibration.method != "instrument":
            raise InputError("To calibrate, give `sweep.start`, `sweep.stop` and `sweep.points`.")

    @property
    def ports(self) -> int:
        """1 or 2."""
        if self.calibration.method == "instrument":
            return self.sweep.ports or 2
        return 1 if self.calibration.method == "sol" else 2

    def offsets(self, sample: HeldSample) -> tuple[float, ...]:
        """The air (m) between each port and the sample."""
        free = max(self.holder - sample.length - sample.backing - (sample.offset or 0.0), 0.0)
        return (free,) if self.ports == 1 else (sample.offset or 0.0, free)

    def settings(self, *, one_path: bool) -> SweepSettings:
        method = self.calibration.method
        if one_path and method in ("trl", "solt"):
            raise InputError(
                f"This analyser drives only port 1, which is not enough for {method}. "
                "Use `calibration.method=one-path`."
            )
        count = 1 if self.ports == 1 else 2 if one_path or method == "one-path" else 4
        return self.sweep.settings(count, corrected=method == "instrument")

    def _check_analysis(self) -> None:
        """Refuse now what the analysis would refuse only after all the measuring."""
        fixture = self.fixture
        if self.sweep.ports not in (None, self.ports):
            method = self.calibration.method
            raise InputError(
                f"The method {method} is for {self.ports} port(s). Leave out `sweep.ports`."
            )
        if fixture.lengths or fixture.offsets or fixture.backing is not None:
            raise InputError("Each sample gives its own length, offset and backing.")
        if fixture.conductivity is None:
            raise InputError("Only a slotted line measures the walls. Name a metal in `walls`.")
        if self.options.magnetic and self.ports == 1:
            raise InputError("One port cannot measure μ. Leave out `magnetic`.")

    def _check_place(self, sample: HeldSample) -> None:
        if self.ports == 2 and sample.backing:
            raise InputError(
                f"Two ports have no short for a backing. Give {sample.name!r} an offset."
            )
        if self.ports == 1 and sample.offset is not None:
            raise InputError(
                f"On one port a sample is placed from the short. Give {sample.name!r} a backing."
            )
        if sample.length + sample.backing + (sample.offset or 0.0) > self.holder + _SLACK:
            raise InputError(
                f"{sample.name!r} does not fit in the holder of {format_length(self.holder)}. "
                "Check its length and its place."
            )

    def _check_standards(self, start: float, stop: float) -> None:
        kit = self.calibration
        beta = 2 * np.pi / self.fixture.guide.wavelength([start, stop])
        if kit.line is not None:
            name, angles = "line", beta * kit.line
        elif kit.offset_short is not None:
            name, angles = "offset short", beta * abs(kit.offset_short - kit.short)
        elif kit.open is not None:
            name, angles = "open", beta * abs(kit.open - kit.short) + np.pi / 2
        else:
            return
        first, last = angles - np.pi * (angles[0] // np.pi)
        if first >= _LEAST_ANGLE and last <= np.pi - _LEAST_ANGLE:
            return
        shortest, longest = _LEAST_ANGLE / beta[0], (np.pi - _LEAST_ANGLE) / beta[1]
        remedy = "Narrow the band."
        if name != "open" and shortest < longest:
            remedy = (
                f"Make it longer by {1e3 * shortest:.3g} to {1e3 * longest:.3g} mm, at best "
                f"{1e3 * np.pi / beta.sum():.3g} mm, or narrow the band."
            )
        raise InputError(
            f"From {format_frequency(start)} to {format_frequency(stop)} the {name} is "
            f"{np.degrees(angles[0]):.0f}° to {np.degrees(angles[1]):.0f}° from the "
            f"{'thru' if name == 'line' else 'short'}. Within {np.degrees(_LEAST_ANGLE):.0f}° "
            f"of 0° or 180° the two cannot be told apart. {remedy}"
        )
