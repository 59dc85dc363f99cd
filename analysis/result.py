"""What an analysis found. Every method returns this, and the log stores it as JSON."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from ..models.units import Hertz, Metres, SiemensPerMetre
from .display import result_frame, result_html
from .findings import Finding, note, warning
from .fitted_law import FittedLaw
from .reflection import Reflection
from .serialization import to_json

Method: TypeAlias = Literal[
    "slotted-line", "one-port", "two-port", "fabry-perot", "free-space", "cavity", "open-resonator"
]
LossStatus: TypeAlias = Literal["measured", "unresolved", "upper-bound", "unknown"]


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """Material constants with their standard uncertainties. None is unknown, or not asked for.

    `tan_delta` is never clipped, so noise can make it negative. `correlation` is that of `eps`
    and `tan_delta`. With μ, `covariance` is the whole 4×4 matrix of (ε′, tan δ, μ′, tan δμ).
    """

    eps: float | None
    tan_delta: float | None
    u_eps: float | None = None
    u_tan_delta: float | None = None
    correlation: float | None = None
    mu: float | None = None
    mu_tan_delta: float | None = None
    u_mu: float | None = None
    u_mu_tan_delta: float | None = None
    covariance: tuple[tuple[float, ...], ...] | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Candidate(Estimate):
    """A branch that fits the readings, how well, and its `probability` among all that do."""

    chi_squared: float
    probability: float | None = None


@dataclass(frozen=True, kw_only=True)
class Point(Estimate):
    """The material from one sample at one frequency, on the chosen branch.

    `branches` has the ε′ of every root that this point alone allows, where they were listed.
    An `ill_conditioned` point says little about the material, and predictions pass over it.
    """

    sample: str
    frequency: Hertz
    length: Metres | None = None
    backing: Metres = 0.0
    ill_conditioned: bool = False
    branches: tuple[float, ...] = field(default=(), repr=False)


@dataclass(frozen=True, kw_only=True)
class BudgetLine:
    """One source's share of the uncertainty. `assumed` is its own uncertainty, as text."""

    source: str
    assumed: str
    u_eps: float
    u_tan_delta: float | None
    u_mu: float | None = None
    u_mu_tan_delta: float | None = None


@dataclass(frozen=True, kw_only=True)
class Correction:
    """What one correction changed: the result with it, less the result without it."""

    name: str
    eps_change: float
    tan_delta_change: float | None


@dataclass(frozen=True, kw_only=True)
class ClassicalPoint:
    """One load by the hand formulas of Schweig (1982), with the inputs to redo them."""

    sample: str
    frequency: Hertz
    guide_wavelength: Metres
    first_minimum: Metres
    vswr: float | None
    eps: float | None
    tan_delta: float | None


@dataclass(frozen=True, kw_only=True)
class PerturbationPoint:
    """One rod by the perturbation formula, with the inputs to redo it. Each Q is unloaded."""

    sample: str
    empty_frequency: Hertz
    frequency: Hertz
    empty_q: float | None
    q: float | None
    eps: float
    tan_delta: float | None


@dataclass(frozen=True, kw_only=True)
class MonteCarlo:
    """The spread of the result over `trials` draws of every input; intervals cover 95 %."""

    trials: int
    u_eps: float
    u_tan_delta: float | None
    eps_interval: tuple[float, float]
    tan_delta_interval: tuple[float, float] | None


@dataclass(frozen=True, kw_only=True)
class Result(Estimate):
    """The joint result. `eps` is None when several `candidates` fit equally well.

    loss: "measured"; "unresolved" when tan δ cannot be told from zero; "upper-bound" when it
        includes loss of the line that could not be removed; "unknown" when `tan_delta` is None.
    dispersive: no constant material fits, so `points` are the result and `eps` only sums them up.
    measured_conductivity: of the walls, where the reference short gave it.
    short_stayed: an insert's backing was found to move the sample forward, not the short back.
    budget: by falling share.
    findings: every warning and note, with its code. `warnings` and `notes` have their messages.
    groups: if the readings are of several materials or temperatures, the result of each. The
        other fields are then the first one's.
    """

    method: Method
    loss: LossStatus = "measured"
    dispersive: bool = False
    measured_conductivity: SiemensPerMetre | None = field(default=None, repr=False)
    short_stayed: bool = field(default=False, repr=False)
    candidates: tuple[Candidate, ...] = field(default=(), repr=False)
    points: tuple[Point, ...] = field(default=(), repr=False)
    budget: tuple[BudgetLine, ...] = field(default=(), repr=False)
    corrections: tuple[Correction, ...] = field(default=(), repr=False)
    classical: tuple[ClassicalPoint, ...] = field(default=(), repr=False)
    perturbation: tuple[PerturbationPoint, ...] = field(default=(), repr=False)
    reflections: tuple[Reflection, ...] = field(default=(), repr=False)
    monte_carlo: MonteCarlo | None = field(default=None, repr=False)
    findings: tuple[Finding, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = ()
    law: FittedLaw | None = field(default=None, repr=False)
    material: str | None = field(default=None, repr=False)
    temperature_c: float | None = field(default=None, repr=False)
    groups: tuple["Result", ...] = field(default=(), repr=False)

    @property
    def ambiguous(self) -> bool:
        """Whether several permittivities fit, so that there is no answer."""
        return self.eps is None

    def to_dataframe(self, part: str = "points") -> Any:
        """For pandas: "points", "candidates", "budget", "corrections", "groups" or "joint"."""
        return result_frame(to_json(self), part)

    def _repr_html_(self) -> str:
        return result_html(to_json(self))


def with_findings(result: Result, *after: Finding, before: Iterable[Finding] = ()) -> Result:
    """The `result` with further findings, each once.

    One that was logged before findings had codes has only messages, which must not be lost.
    """
    own = result.findings or (
        *(warning("uncoded", message) for message in result.warnings),
        *(note("uncoded", message) for message in result.notes),
    )
    found = tuple(dict.fromkeys((*before, *own, *after)))
    return replace(
        result,
        findings=found,
        notes=tuple(each.message for each in found if each.severity == "note"),
        warnings=tuple(each.message for each in found if each.severity == "warning"),
    )
