"""What a plan recommends."""

from dataclasses import dataclass, field

from ...models.arrays import Floats
from ...models.units import Hertz, Metres
from ..result import BudgetLine
from .options import PlanOptions


@dataclass(frozen=True, kw_only=True)
class PlannedSample:
    """One sample to cut.

    quarter_waves, vswr: its length in quarters of the filled guide's wavelength, and the VSWR at
        its face, for the expected material at the plan's middle frequency.
    vswr_low, vswr_high: the extremes over all the frequencies and the tolerances.
    within_limits: anywhere within the tolerances, some frequency has a VSWR within the limits.
    u_eps, u_tan_delta: the standard uncertainties from this sample alone, with its branch known.
    """

    length: Metres
    quarter_waves: float
    vswr: float
    vswr_low: float
    vswr_high: float
    within_limits: bool
    u_eps: float
    u_tan_delta: float


@dataclass(frozen=True, eq=False, kw_only=True)
class LengthCurve:
    """The figures of a `PlannedSample` at every `length` (m), for the expected material."""

    length: Floats
    vswr: Floats
    u_eps: Floats
    u_tan_delta: Floats


@dataclass(frozen=True, kw_only=True)
class SamplePlan:
    """The `samples` to cut, shortest first, and the standard uncertainties to expect of them all.

    worst_u_eps, worst_u_tan_delta: the largest within the tolerances.
    single_branch: no other permittivity up to `eps_max` fits, anywhere within the tolerances.
    rivals: otherwise, the ε′ of the branches that may fit too.
    filled_wavelength: of the guide full of the material, at the `middle_frequency`.
    options: those used, with the defaults filled in.
    short_backings: where else to read the bare short, so as to measure the line.
    """

    samples: tuple[PlannedSample, ...]
    u_eps: float
    u_tan_delta: float
    worst_u_eps: float
    worst_u_tan_delta: float
    single_branch: bool
    rivals: tuple[float, ...] = field(repr=False)
    middle_frequency: Hertz = field(repr=False)
    filled_wavelength: Metres = field(repr=False)
    budget: tuple[BudgetLine, ...] = field(repr=False)
    curve: LengthCurve = field(repr=False, compare=False)
    options: PlanOptions = field(repr=False)
    warnings: tuple[str, ...] = ()
    short_backings: tuple[Metres, ...] = field(default=(), repr=False)

    @property
    def lengths(self) -> tuple[float, ...]:
        """Of the samples, in metres."""
        return tuple(sample.length for sample in self.samples)
