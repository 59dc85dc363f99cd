"""What to measure in a resonator."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from ....analysis.records import EMPTY, ResonanceType
from ....models.errors import InputError, require_choice, require_positive
from ....models.units import Metres
from ...roles import SweepSettings
from ..analyser.analyser_plan import SweptPlan
from ..slotted_line.scan_plan import require_printable

Reference: TypeAlias = Literal["thru", "instrument"]

# Fewer cannot both find a resonance and follow its shape.
_FEWEST_POINTS = 51


@dataclass(frozen=True, kw_only=True)
class ResonatorSample:
    """A rod of this `diameter` for a cavity, or a slab of this `length` for an open resonator."""

    name: str
    diameter: Metres | None = None
    length: Metres | None = None

    def __post_init__(self) -> None:
        require_printable(self.name)
        if self.name.strip().casefold() == EMPTY:
            raise InputError(f"Every run measures the {EMPTY} resonator. Do not list it.")
        if (self.diameter is None) == (self.length is None):
            raise InputError(f"Give {self.name!r} a diameter if it is a rod, or else a length.")
        require_positive(f"size of {self.name!r}", self.size)

    @property
    def size(self) -> float:
        """Whichever is given, in metres."""
        return self.diameter or self.length or 0.0


@dataclass(frozen=True, kw_only=True)
class ResonatorCalibration:
    """The `method`: the "instrument"'s own correction, or none but a "thru" for a transmission."""

    method: Reference = "thru"

    def __post_init__(self) -> None:
        require_choice("resonator's calibration method", self.method, get_args(Reference))


@dataclass(frozen=True, kw_only=True)
class ResonatorPlan(SweptPlan):
    """A run: the empty resonator, the samples, and the empty one again. `sweep` is the search."""

    samples: tuple[ResonatorSample, ...]
    calibration: ResonatorCalibration = ResonatorCalibration()

    def __post_init__(self) -> None:
        super().__post_init__()
        fixture, resonator = self.fixture, self.fixture.resonator
        if resonator is None or fixture.lengths or fixture.diameters:
            raise InputError("Give `resonator`, and each sample its own size.")
        for sample in self.samples:
            if (sample.diameter is not None) != resonator.takes_rod:
                size = "a rod's diameter" if resonator.takes_rod else "a slab's thickness as length"
                raise InputError(f"In {resonator.name}, give {sample.name!r} {size}.")
        if (self.sweep.points or 0) < _FEWEST_POINTS:
            raise InputError(
                "Give the band to search: `sweep.start` and `sweep.stop`, wide enough for the "
                f"empty resonance and the samples', and {_FEWEST_POINTS} `sweep.points` or more."
            )
        if self.kind == "reflection" and self.calibration.method != "instrument":
            raise InputError(
                "An uncorrected reflection has ripples that pass for resonances. Calibrate the "
                "analyser, and give `calibration.method=instrument`."
            )
        if self.sweep.ports or self.options.magnetic:
            raise InputError("A resonator has no use for `sweep.ports` or `magnetic`.")

    @property
    def kind(self) -> ResonanceType:
        """The type of resonance."""
        return self.fixture.resonance_type or "transmission"

    @property
    def takes_thru(self) -> bool:
        """Whether a transmission needs the level of the cables alone."""
        unknown = self.calibration.method == "thru" and self.fixture.thru is None
        return unknown and self.kind == "transmission"

    def settings(self, *, one_path: bool) -> SweepSettings:
        count = 1 if self.kind == "reflection" else 2
        return self.sweep.settings(count, corrected=self.calibration.method == "instrument")
