"""What each simulated resonator gives."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

from scipy.optimize import newton


class Mode(NamedTuple):
    """Its complex `wavenumber` (1/m) between perfect walls, and ∮H²dS/(2∫H²dV) in 1/m.

    The walls' 1/Q is `wall_factor` times their skin depth.
    """

    wavenumber: complex
    wall_factor: float


def complex_root(function: Callable[[complex], complex], start: complex) -> complex:
    """By the secant method, which SciPy's stubs allow only for real numbers."""
    return cast(Any, newton)(function, start, tol=1e-13 * abs(start))
