"""What every method returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Complexes, Floats
from ..constants import ETA_0
from ..errors import InputError
from ..plane_wave import loss_db_per_m
from .layout import Layout

Profile: TypeAlias = Callable[[Floats, Floats], Complexes]
"""Ex, Ey, Ez, η₀Hx, η₀Hy and η₀Hz, stacked, on a grid of x and y in metres, for one watt."""


@dataclass(frozen=True, eq=False)
class RectFields:
    """Peak phasors of a mode that carries one watt, in V/m and A/m; `ex[i, j]` is at x[i], y[j]."""

    x: Floats
    y: Floats
    ex: Complexes
    ey: Complexes
    ez: Complexes
    hx: Complexes
    hy: Complexes
    hz: Complexes

    def __repr__(self) -> str:
        return f"RectFields({len(self.x)} × {len(self.y)} points)"


@dataclass(frozen=True)
class RectMode:
    """One guided mode.

    `name` is "Ex11", "Ey21" and so on, or "hybrid". `symmetry` gives the walls on the vertical and
    the horizontal plane of symmetry: E, M, or "-" where there is none. `b` is Schweig's B (Eq. 70)
    and `b_error` a bound on its numerical error, None for the approximate methods. `core_fraction`
    is the core's share of the power, and `x_fraction` that of |Ex|² in the transverse |E|².
    `conductor_loss_db_per_m` is the part of `loss_db_per_m` that is lost in the ground plane.
    """

    name: str
    symmetry: str
    n_eff: float
    b: float
    b_error: float | None
    loss_db_per_m: float
    core_fraction: float
    x_fraction: float
    _profile: Profile = field(repr=False, compare=False)
    warnings: tuple[str, ...] = ()
    conductor_loss_db_per_m: float = 0.0

    @property
    def polarization(self) -> str:
        """The direction of the electric field: "x", "y" or "mixed"."""
        return polarization_of(self.x_fraction)

    def fields(self, x: ArrayLike, y: ArrayLike) -> RectFields:
        """The six fields on the grid of positions `x` and `y`, in metres."""
        x, y = (np.atleast_1d(np.asarray(at, dtype=float)) for at in (x, y))
        if not all(at.ndim == 1 and np.isfinite(at).all() for at in (x, y)):
            raise InputError("Give x and y as finite numbers or flat lists; they span the grid.")
        ex, ey, ez, hx, hy, hz = self._profile(x, y)
        return RectFields(x, y, ex, ey, ez, hx / ETA_0, hy / ETA_0, hz / ETA_0)


@dataclass(frozen=True)
class RectModes:
    """The guided modes at one frequency in Hz, by falling `n_eff`. b is zero at `cutoff_index`."""

    frequency: float
    method: str
    cutoff_index: float
    modes: tuple[RectMode, ...]
    warnings: tuple[str, ...] = ()


def guided_mode(
    layout: Layout,
    n_squared: complex,
    name: str,
    walls: str,
    profile: Profile,
    *,
    core_fraction: float,
    x_fraction: float,
) -> RectMode:
    """The mode with this n², as yet with no error estimate and no warnings."""
    loss = 0.0 if layout.is_lossless else float(loss_db_per_m(n_squared, layout.k0))
    n_eff, b = float(np.sqrt(n_squared).real), float(layout.b(n_squared))
    return RectMode(name, walls, n_eff, b, None, loss, core_fraction, x_fraction, profile)


def polarization_of(x_fraction: float) -> str:
    """One component leads when it holds two thirds of the transverse |E|²."""
    return "x" if x_fraction > 2 / 3 else "y" if x_fraction < 1 / 3 else "mixed"


def one_watt(power: float, k0: float) -> float:
    """The amplitude that scales a field with Re ∫E × η₀H* = `power`, over k₀x and k₀y, to 1 W."""
    return float(k0 * np.sqrt(2 * ETA_0 / abs(power)))


def is_complex_mode(power: float, norm: complex) -> bool:
    """Whether a field is one of a conjugate pair, which decays without loss and carries no power.

    `power` is Re ∫E × H*, and `norm` the same integral with neither conjugate nor real part.
    """
    return bool(abs(power) < 0.3 * abs(norm))
