"""What to measure: the samples, the frequencies, and how to read the standing wave."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from ....analysis.fixture import Fixture
from ....analysis.options import Options
from ....analysis.quantities import format_frequency, format_length
from ....analysis.records import REFERENCE, Load
from ....db import Labels
from ....models.errors import InputError, require_choice, require_non_negative, require_positive
from ....models.units import Hertz, Metres, Seconds

Placement: TypeAlias = Literal["adaptive", "uniform"]
Depth: TypeAlias = Literal["width", "vswr", "vswr_dB", "none"]

# A standing wave's fit has up to eight unknowns. Counts above the largest are slips of the finger.
FEWEST_POINTS, MOST_POINTS, _MOST_COUNT = 16, 10_000, 100
# In guide wavelengths: a scan must hold a minimum and a maximum, and does best with three of each.
_SHORTEST_SPAN, _GOOD_SPAN = 0.6, 1.5
_POINTS_PER_WAVELENGTH = 8  # four to each period of the pattern


@dataclass(frozen=True, kw_only=True)
class Sample:
    """A piece of the material, `length` long, with `backing` of air before the short (m)."""

    name: str
    length: Metres
    backing: Metres = 0.0

    def __post_init__(self) -> None:
        require_printable(self.name)
        if self.name.strip().casefold() == REFERENCE:
            raise InputError(
                f"{REFERENCE!r} names the reference, which every run measures first. "
                "Leave it out of the samples."
            )
        require_positive(f"length of {self.name!r}", self.length)
        require_non_negative(f"backing of {self.name!r}", self.backing)


@dataclass(frozen=True, kw_only=True)
class ProbeScan:
    """Read the detector at `points` positions from `start` to `stop` (m) on the probe's scale.

    method: "uniform" steps, or a coarse pass and then "adaptive" ones.
    u_reflection: end an adaptive scan early, once the standard uncertainty of Γ is this small.
    approach (m): how far the probe backs off to take up its backlash.
    repeats: readings of an early point after each scan, to show drift. By default 3, or 1 by hand.
    """

    start: Metres
    stop: Metres
    method: Placement = "adaptive"
    points: int = 40
    u_reflection: float | None = None
    approach: Metres = 0.2e-3
    repeats: int | None = None

    def __post_init__(self) -> None:
        require_choice("scan method", self.method, get_args(Placement))
        if not self.start < self.stop:
            raise InputError(
                "The scan's stop must be above its start: the probe always reads moving up its "
                "scale. If that is toward the short, say so with the fixture's scale."
            )
        require_within("number of points", self.points, FEWEST_POINTS, MOST_POINTS)
        require_within("number of repeats", self.repeats or 0, 0, _MOST_COUNT)
        require_non_negative("approach", self.approach)
        if self.u_reflection is not None:
            require_positive("requested uncertainty, u_reflection,", self.u_reflection)
            if self.method != "adaptive":
                raise InputError('Only method = "adaptive" can stop at u_reflection.')


@dataclass(frozen=True, kw_only=True)
class MinimaSearch:
    """An operator finds this many `minima` of each load, and reads the `depth` of each."""

    minima: int = 2
    depth: Depth = "width"

    def __post_init__(self) -> None:
        require_within("number of minima", self.minima, 1, _MOST_COUNT)
        require_choice("depth", self.depth, get_args(Depth))


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A run: the reference short and then each sample, mounted once, at every frequency (Hz).

    short_backings: how far (m) the bare short is slid back for further scans, to measure the line.
    A step that fails is tried again `retries` times: at once, and then after `retry_wait` (s).
    """

    fixture: Fixture
    frequencies: tuple[Hertz, ...]
    samples: tuple[Sample, ...]
    scan: ProbeScan | MinimaSearch
    options: Options = field(default_factory=Options)
    name: str = ""
    retries: int = 3
    retry_wait: Seconds = 0.5
    labels: Labels = field(default_factory=Labels)
    short_backings: tuple[Metres, ...] = ()

    def __post_init__(self) -> None:
        if not self.samples or not self.frequencies:
            raise InputError("A run needs at least one sample and one frequency.")
        self.fixture.guide.require_propagating(self.frequencies)
        for frequency in _repeated(self.frequencies):
            raise InputError(f"{format_frequency(frequency)} is listed twice. List it once.")
        require_distinct(self.samples)
        require_within("number of retries", self.retries, 0, _MOST_COUNT)
        require_non_negative("wait before a retry", self.retry_wait)
        self._check_analysis()
        for backing in self.short_backings:
            require_non_negative("distances in `short_backings`", backing)
        for backing in _repeated(self.short_backings):
            raise InputError(f"`short_backings` has {format_length(backing)} twice. List it once.")
        if isinstance(self.scan, ProbeScan):
            self._check_span(self.scan)

    @property
    def loads(self) -> list[Load]:
        """Everything to be read, in order."""
        # The short is read unslid whether listed or not, and last, so that it ends where it belongs
        # for the samples, and they follow their reference as closely as they can.
        shorts = [*filter(None, self.short_backings), 0.0]
        mounts = [(REFERENCE, None, backing) for backing in shorts]
        mounts += [(sample.name, sample.length, sample.backing) for sample in self.samples]
        return [
            Load(sample=name, frequency=frequency, length=length, backing=backing)
            for name, length, backing in mounts
            for frequency in self.frequencies
        ]

    def _check_analysis(self) -> None:
        """Refuse now what the analysis would refuse only after hours of measuring."""
        if self.fixture.mount is None:
            raise InputError(
                'The fixture needs a mount: "wafer" if the reference short stands at the plane of '
                'the sample\'s front face, or "insert" if at its back face. The answers differ.'
            )
        network = self.fixture.lengths or self.fixture.offsets or self.fixture.backing is not None
        if network or self.options.magnetic:
            raise InputError(
                "A slotted line has no offsets and cannot measure μ, and each sample gives its "
                "own length and backing."
            )

    def _check_span(self, scan: ProbeScan) -> None:
        wavelengths = self.fixture.guide.wavelength(self.frequencies)
        span, longest, shortest = scan.stop - scan.start, np.max(wavelengths), np.min(wavelengths)
        if span < _SHORTEST_SPAN * longest:
            raise InputError(
                f"The scan covers {format_length(span)}, too little of the standing wave at "
                f"{format_frequency(min(self.frequencies))}. Make it at least "
                f"{(_SHORTEST_SPAN + 0.01) * longest * 1e3:.3g} mm long, or better "
                f"{_GOOD_SPAN * longest * 1e3:.3g} mm."
            )
        needed = int(np.ceil(_POINTS_PER_WAVELENGTH * span / shortest)) + 1
        if scan.points < needed:
            raise InputError(
                f"{scan.points} points over {format_length(span)} cannot follow the standing wave "
                f"at {format_frequency(max(self.frequencies))}. Give at least {needed} points, "
                "or shorten the scan."
            )


def require_printable(name: str) -> None:
    """Refuse a sample's `name` that a prompt could not show."""
    if not name.strip() or re.search(r"[\x00-\x1f\x7f-\x9f]", name):
        raise InputError(f"A sample's name must be printable text, not {name!r}.")


def require_distinct(samples: tuple[Any, ...]) -> None:
    """Refuse two samples of one name."""
    for name in _repeated(tuple(sample.name for sample in samples)):
        raise InputError(f"Two samples are named {name!r}. Give each its own name.")


def require_within(name: str, value: int, lowest: int, highest: int) -> None:
    """Refuse a count outside its range."""
    if not lowest <= value <= highest:
        raise InputError(f"The {name} must be from {lowest} to {highest}, not {value}.")


def _repeated(values: tuple) -> list:
    return [value for value, count in Counter(values).items() if count > 1]
