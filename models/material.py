"""A linear, isotropic, passive material."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .constants import SPEED_OF_LIGHT
from .errors import InputError, require_non_negative, require_positive


@dataclass(frozen=True)
class Material:
    """Relative permittivity ε′(1 − j tan δ) and permeability μ′(1 − j tan δμ), with exp(+jωt)."""

    eps: float
    tan_delta: float = 0.0
    mu: float = 1.0
    mu_tan_delta: float = 0.0

    def __post_init__(self) -> None:
        require_positive("permittivity ε′", self.eps)
        require_positive("permeability μ′", self.mu)
        for name, tangent in (("tan δ", self.tan_delta), ("magnetic tan δ", self.mu_tan_delta)):
            if tangent < 0:
                raise InputError(
                    f"A {name} of {tangent:g} describes a medium with gain. "
                    "Give a loss tangent of zero or more."
                )
            require_non_negative(name, tangent)

    @property
    def permittivity(self) -> complex:
        """Complex relative permittivity."""
        return self.eps * complex(1, -self.tan_delta)

    @property
    def permeability(self) -> complex:
        """Complex relative permeability."""
        return self.mu * complex(1, -self.mu_tan_delta)

    @property
    def is_magnetic(self) -> bool:
        """Whether the permeability differs from that of free space."""
        return self.permeability != 1


AIR = Material(1.0)


def wavenumber(frequency: ArrayLike) -> Floats:
    """Free-space wavenumber k₀ in rad/m at `frequency` in Hz."""
    return 2 * np.pi / SPEED_OF_LIGHT * np.asarray(frequency, dtype=np.float64)
