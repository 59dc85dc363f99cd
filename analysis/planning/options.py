"""What a plan may choose from, and what it must survive."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias, get_args

from ...models.errors import InputError, require_choice, require_non_negative, require_positive
from ...models.units import Metres
from ..options import Assumption, Options, Uncertainties
from ..quantities import format_length

Readings: TypeAlias = Literal["scan", "hand"]
MOST_SAMPLES = 8


@dataclass(frozen=True, kw_only=True)
class PlanOptions:
    """The limits of the workshop and of the bench.

    samples: how many to cut. None takes the fewest, from two to four, that leave one branch.
    shortest, longest (m): the practical lengths. None takes a default that suits the frequency.
    vswr_min, vswr_max: the voltage ratios that the bench can measure; by default 1.2 and 30 dB.
    eps_tolerance: the fraction by which the real ε′ may differ from the expected one, either way.
    length_tolerance (m): how far a cut may miss. The sample is then measured to its uncertainty.
    readings: probe scans, or minima and VSWRs read by hand.
    noise: of each reading of a scan, as a fraction of it.
    eps_max, assume, uncertainties: as they will be given to the inversion.
    """

    samples: int | None = None
    shortest: Metres | None = None
    longest: Metres | None = None
    vswr_min: float = 1.2
    vswr_max: float = 10**1.5
    eps_tolerance: float = 0.05
    length_tolerance: Metres = 20e-6
    readings: Readings = "scan"
    noise: float = 0.003
    eps_max: float = Options.eps_max
    assume: Assumption = Options.assume
    uncertainties: Uncertainties = field(default_factory=Uncertainties)

    def __post_init__(self) -> None:
        if self.samples is not None and self.samples not in range(1, MOST_SAMPLES + 1):
            raise InputError(f"A plan has 1 to {MOST_SAMPLES} samples, not {self.samples}.")
        require_choice("assumption", self.assume, get_args(Assumption))
        require_choice("kind of readings", self.readings, get_args(Readings))
        require_positive("top of the search, `eps_max`,", self.eps_max)
        require_positive("VSWR limit", (self.vswr_min, self.vswr_max))
        if not 1 <= self.vswr_min < self.vswr_max:
            raise InputError(
                f"The VSWR limits are {self.vswr_min:.4g} and {self.vswr_max:.4g}, but the lower "
                "must be 1 or more and below the upper. Write them like 1.2 and 30dB."
            )
        for name, fraction in (("tolerance of ε′", self.eps_tolerance), ("noise", self.noise)):
            require_non_negative(name, fraction)
            if fraction > 0.5:
                raise InputError(
                    f"The {name} is {100 * fraction:g} %, but a plan takes at most 50 %. "
                    "Write a percentage with its sign, like 2%."
                )
        self._check_lengths()

    def _check_lengths(self) -> None:
        require_non_negative("tolerance of the lengths", self.length_tolerance)
        for name, length in (("shortest", self.shortest), ("longest", self.longest)):
            if length is None:
                continue
            require_positive(f"{name} length", length)
            if length < 2 * self.length_tolerance:
                raise InputError(
                    f"The {name} length, {format_length(length)}, is less than twice the tolerance "
                    f"of a cut, {format_length(self.length_tolerance)}. Lower `length_tolerance`."
                )
        if self.shortest and self.longest and self.shortest > self.longest:
            raise InputError("`shortest` is longer than `longest`. Swap them, or check the units.")
