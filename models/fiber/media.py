"""The two materials of a fiber."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..errors import InputError, require_positive
from ..material import Material, wavenumber
from ..plane_wave import density
from .equation import Equation
from .labels import Labels

_V_RANGE = (1e-20, 1e6)
# Beyond this a root is lost on its way from the lossless one, and would pass for unbound.
_GREATEST_TANGENT = 1e12


class Cores(Material):
    """A material for each point of a flat sweep, so that one call solves a dispersive core."""

    def __post_init__(self) -> None:
        """The constants are arrays, from materials that were checked."""

    @classmethod
    def of(cls, materials: Sequence[Material]) -> "Cores":
        return cls(*np.array([tuple(vars(each).values()) for each in materials]).T)

    @property
    def permittivity(self) -> complex:
        return self.eps * (1 - 1j * self.tan_delta)

    @property
    def permeability(self) -> complex:
        return self.mu * (1 - 1j * self.mu_tan_delta)

    def __getitem__(self, index: Floats | int) -> "Cores":
        return Cores(*(constant[index] for constant in vars(self).values()))


@dataclass(frozen=True)
class Media:
    """A core and the infinite cladding around it."""

    core: Material
    cladding: Material

    def __post_init__(self) -> None:
        if self.varies:
            return
        if self.contrast <= 0:
            name = "ε′μ′" if self.core.is_magnetic or self.cladding.is_magnetic else "ε′"
            raise InputError(
                f"A core of {name} = {density(self.core):g} in a cladding of "
                f"{density(self.cladding):g} guides nothing. "
                "The core must be denser than its cladding."
            )
        tangent = max(max(m.tan_delta, m.mu_tan_delta) for m in (self.core, self.cladding))
        if tangent > _GREATEST_TANGENT:
            raise InputError(
                f"A loss tangent of {tangent:g} is beyond that of any metal. "
                f"Give one of at most {_GREATEST_TANGENT:g}."
            )

    def __getitem__(self, index: Floats | int) -> "Media":
        """The materials at some points."""
        return Media(self.core[index], self.cladding) if isinstance(self.core, Cores) else self

    @property
    def varies(self) -> bool:
        """Whether each point has its own core. Each must have passed as a `Media` by itself."""
        return isinstance(self.core, Cores)

    @property
    def contrast(self) -> float:
        """n₁² − n₂² without loss."""
        return density(self.core) - density(self.cladding)

    @property
    def ratios(self) -> tuple[float, float]:
        """ε′ and μ′ of the core over those of the cladding."""
        return self.core.eps / self.cladding.eps, self.core.mu / self.cladding.mu

    def v(self, radius: ArrayLike, frequency: ArrayLike) -> Floats:
        """Normalised frequency (Eq. 9) for `radius` in metres and `frequency` in Hz."""
        require_positive("radius", radius)
        require_positive("frequency", frequency)
        try:
            np.broadcast_shapes(np.shape(radius), np.shape(frequency))
        except ValueError:
            raise InputError(
                f"Radii of shape {np.shape(radius)} do not broadcast with frequencies of shape "
                f"{np.shape(frequency)}. For a grid, give one of them as a column."
            ) from None
        with np.errstate(over="ignore"):
            v = np.asarray(wavenumber(frequency) * np.asarray(radius) * np.sqrt(self.contrast))
        require_solvable(v)
        return v

    def lossless_equation(self, labels: Labels, v: Floats) -> Equation:
        """The equations with every loss tangent set to zero."""
        return Equation.of(labels, v, *self.ratios)

    def lossy_equation(self, labels: Labels, v: Floats, share: Floats) -> Equation:
        """The equations with `share` of every loss tangent. `v` is that of the lossless fiber."""
        eps1, mu1 = _with_share_of_loss(self.core, share)
        eps2, mu2 = _with_share_of_loss(self.cladding, share)
        v = v * np.sqrt((eps1 * mu1 - eps2 * mu2) / self.contrast)
        return Equation(labels, v, eps1 / eps2, mu1 / mu2)


def require_solvable(v: Floats) -> None:
    """Refuse a normalised frequency that only a slip of units could give."""
    outside = ~((v >= _V_RANGE[0]) & (v <= _V_RANGE[1]))
    if outside.any():
        raise InputError(
            f"The fiber's V is {v[outside].flat[0]:.3g}, outside the range {_V_RANGE[0]:g} to "
            f"{_V_RANGE[1]:g} that can be solved. Check the units of the radius and frequency."
        )


def is_lossy(material: Material) -> bool:
    """Whether `material` absorbs."""
    return bool(np.any(material.tan_delta + material.mu_tan_delta))


def impedance(material: Material) -> complex:
    """Wave impedance over that of free space."""
    return (material.permeability / material.permittivity) ** 0.5


def _with_share_of_loss(material: Material, share: Floats) -> tuple[Complexes, Complexes]:
    return (
        material.eps * (1 - 1j * share * material.tan_delta),
        material.mu * (1 - 1j * share * material.mu_tan_delta),
    )
