"""How to analyse: the search range and the uncertainties of the inputs."""

from dataclasses import dataclass, field, fields
from typing import Literal, TypeAlias, get_args

from ..models.errors import InputError, require_choice, require_non_negative, require_positive
from ..models.units import Hertz, Metres, Radians, Seconds
from .arguments import accept_fields
from .fitted_law import LawName

Assumption: TypeAlias = Literal["ordinary", "ideal"]
Use: TypeAlias = Literal["all", "s21", "s11"]


@dataclass(frozen=True, kw_only=True)
class Uncertainties:
    """Standard uncertainties of the inputs. None takes the method's default, shown in the budget.

    length, backing, offset (m): of each sample's length, backing and distance from a port.
    guide (m): of the guide's width and of its height.
    frequency (Hz): of the source.
    scale: of the position scale, as a fraction.
    gap (m): of the air gap.
    walls: of the walls' conductivity, as a fraction.
    detector: of the detector law's exponent.
    position (m), vswr (a fraction): of each hand reading.
    s: of the real and the imaginary part of a network analyser's S-parameters.

    These, and `gap`, are the allowances for an ordinary bench:

    standoff (m): of the air between a sample and the short.
    short: of its contact resistance, over the line's impedance.
    mismatch: of the line's residual reflection, or an analyser's directivity and match.
    drift (rad): of the phase of Γ, from one load to the next.
    slot: of the guide wavelength in the slotted section, as a fraction.
    linearity: of the detector, as an error of |Γ|.
    scatter: of each part of each Γ, for what nobody thought of.
    cable (rad): of an analyser's cable, one way, at the top of the band.

    In a resonator, `frequency` holds the drift too, `guide` is of a box's width or the mirrors'
    spacing, and `walls` is of the change that the sample makes in their loss. Besides:

    q: of each Q, as a fraction.
    diameter (m): of each rod.
    holes: of the fraction of a rod's ε − 1 that is lost at the lids.

    In free space, `mismatch` is each horn's echo, and `offset` how far a sheet bows. Besides:

    incidence (rad): of the angle's zero.
    beam (rad): the rms angle of the beam's plane waves, beyond what a stated waist gives.
    level: of each wave's amplitude against its reference, as a fraction.
    """

    length: Metres | None = None
    backing: Metres | None = None
    offset: Metres | None = None
    guide: Metres | None = None
    frequency: Hertz | None = None
    scale: float | None = None
    gap: Metres | None = None
    walls: float | None = None
    detector: float | None = None
    position: Metres | None = None
    vswr: float | None = None
    s: float | None = None
    standoff: Metres | None = None
    short: float | None = None
    mismatch: float | None = None
    drift: Radians | None = None
    slot: float | None = None
    linearity: float | None = None
    scatter: float | None = None
    cable: Radians | None = None
    q: float | None = None
    diameter: Metres | None = None
    holes: float | None = None
    incidence: Radians | None = None
    beam: Radians | None = None
    level: float | None = None

    def __post_init__(self) -> None:
        accept_fields(self, "uncertainties.")
        for entry in fields(self):
            require_non_negative(f"uncertainty of the {entry.name}", getattr(self, entry.name) or 0)


@dataclass(frozen=True, kw_only=True)
class Options:
    """Choices that do not describe the bench.

    eps_near: take the fitting branch nearest this ε′.
    eps_max: the top of the search for branches.
    magnetic: solve two-port sweeps for μ too.
    use: fit "all" that a two-port sweep measured, or its "s21" or "s11" alone.
    gate (s): the whole width of a time gate on free-space sweeps.
    assume: "ordinary" allows for the unstated flaws of an ordinary bench, "ideal" for none.
    law: a dispersion law to fit, in place of a constant.
    monte_carlo: the number of trials that check the uncertainty, or 0 for none.
    """

    eps_near: float | None = None
    eps_max: float = 100.0
    magnetic: bool = False
    use: Use = "all"
    gate: Seconds | None = None
    assume: Assumption = "ordinary"
    law: LawName | None = None
    monte_carlo: int = 0
    uncertainties: Uncertainties = field(default_factory=Uncertainties)

    def __post_init__(self) -> None:
        accept_fields(self)
        require_positive("top of the search, `eps_max`,", self.eps_max)
        if self.eps_max <= 1:
            raise InputError(f"`eps_max` is {self.eps_max:g}, but it must be above 1.")
        if self.eps_near is not None:
            require_positive("expected permittivity, `eps_near`,", self.eps_near)
            if self.eps_near > self.eps_max:
                raise InputError(
                    f"`eps_near={self.eps_near:g}` is above the top of the search, "
                    f"{self.eps_max:g}. Raise `eps_max`."
                )
        if self.gate is not None:
            require_positive("gate's width", self.gate)
        if self.monte_carlo and self.monte_carlo < 50:
            raise InputError("A Monte Carlo check needs 50 trials or more.")
        require_choice("assumption", self.assume, get_args(Assumption))
        if self.law is not None:
            require_choice("law", self.law, get_args(LawName))
        require_choice("parameter to use", self.use, get_args(Use))
