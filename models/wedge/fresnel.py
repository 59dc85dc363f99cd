"""What a plane wave meets at the wedge's face, in either polarisation."""

import cmath

import numpy as np

from ..arrays import Complexes, Floats
from ..errors import InputError
from ..material import Material
from ..plane_wave import index_squared

# The ground plane's reflection coefficient for Hz (hard) and for Ez (soft).
GROUND_REFLECTION = {"hard": 1.0, "soft": -1.0}
# Of |ε| and |μ|. The radial mesh grows with their logarithms, and rounding takes over.
_SMALLEST, _LARGEST = 1e-12, 1e30


def require_moderate(material: Material) -> None:
    """Refuse an ε or μ so extreme that the arithmetic would fail."""
    for name, value in (("ε", material.permittivity), ("μ", material.permeability)):
        if not _SMALLEST <= abs(value) <= _LARGEST:
            raise InputError(
                f"The wedge's |{name}| cannot be {abs(value):g}. "
                f"Give one from {_SMALLEST:g} to {_LARGEST:g}."
            )


def refractive_index(material: Material) -> complex:
    """√(εμ), on the branch that decays (Eqs. 17–24)."""
    return cmath.sqrt(material.permittivity) * cmath.sqrt(material.permeability)


def flux_weight(material: Material, polarization: str) -> complex:
    """The p for which p ∂u/∂n is continuous across the face: 1/ε for hard, 1/μ for soft."""
    return 1 / (material.permittivity if polarization == "hard" else material.permeability)


def step_reflection(near: Complexes | complex, far: Complexes | complex) -> Complexes:
    """Γ = (near − far)/(near + far), from η cos θ (hard) or cos θ/η (soft) of each side (Eq. 26).

    Where both vanish there is no step, and Γ is 0.
    """
    total = np.add(near, far)
    return np.subtract(near, far) / np.where(total == 0, 1, total)


def face_reflection(material: Material, polarization: str, grazing_sine: Floats) -> Complexes:
    """Fresnel coefficient of Hz or Ez on a half-space, at a grazing angle of the given sine."""
    root = np.sqrt(index_squared(material) - 1 + grazing_sine**2)
    decaying = np.real(root) - 1j * abs(np.imag(root))
    return step_reflection(grazing_sine, flux_weight(material, polarization) * decaying)
