"""What each simulated resonator gives."""

from typing import NamedTuple


class Mode(NamedTuple):
    """Its complex `wavenumber` (1/m) between perfect walls, and ∮H²dS/(2∫H²dV) in 1/m.

    The walls' 1/Q is `wall_factor` times their skin depth.
    """

    wavenumber: complex
    wall_factor: float
