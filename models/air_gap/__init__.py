"""Air between a sample and a broad wall of rectangular guide, or the conductors of coax."""

from .capacitor import capacitor_apparent, capacitor_corrected, capacitor_validity
from .matching import gap_reflection, gap_scattering

__all__ = [
    "capacitor_apparent",
    "capacitor_corrected",
    "capacitor_validity",
    "gap_reflection",
    "gap_scattering",
]
