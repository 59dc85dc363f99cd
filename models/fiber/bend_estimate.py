"""Closed forms for a bend's radiation: Marcuse's, and Eq. 32 of Schweig (1982), Part I."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Floats
from ..constants import DB_PER_NEPER
from ..errors import InputError, require_positive
from .bend_radiation import Real, barrier
from .mode import WEAK, FiberMode, Values, as_values, with_nan


def bend_loss_estimate(mode: FiberMode, bend_radius: ArrayLike) -> Values:
    """Radiation loss in dB/m of `mode` on a bend of `bend_radius` metres. An estimate only.

    α = exp(−Rλ²/(6π²r₀³))/R, for the reach r₀ and the wavelength λ in the cladding.
    """
    bend = checked_bend(mode, bend_radius)
    return as_values(DB_PER_NEPER * np.exp(-bend * _stiffness(mode)) / bend)


def bend_radius_estimate(mode: FiberMode, loss_db_per_m: ArrayLike) -> Values:
    """The tightest bend, in metres, on which `mode` radiates at most `loss_db_per_m` by Eq. 32."""
    require_positive("bend loss", loss_db_per_m)
    alpha = np.asarray(loss_db_per_m) / DB_PER_NEPER
    # Rα = exp(−cR) is solved by Lambert's W, written so that c = 0 is allowed.
    with np.errstate(invalid="ignore"):
        exponent = special.lambertw(_stiffness(mode) / alpha)  # pyright: ignore[reportArgumentType]
    bend = np.exp(-np.real(exponent)) / alpha
    return as_values(bend)


def checked_bend(mode: FiberMode, bend_radius: ArrayLike) -> Floats:
    """`bend_radius` as an array, unless the bend's axis lies in the core."""
    require_positive("bend radius", bend_radius)
    bend = np.asarray(bend_radius, dtype=float)
    try:
        inside = bend <= mode.radius
    except ValueError:
        raise InputError(
            f"Bend radii of shape {bend.shape} do not broadcast with a sweep of shape "
            f"{np.shape(mode.radius)}. For a grid, give them as a column."
        ) from None
    if np.any(inside):
        raise InputError(
            "The bend radius must be larger than the radius of the core. Check the units of both."
        )
    return bend


def log_marcuse(k: Real, u: Real, w: Real, bend: Real) -> Floats:
    """ln of the nepers radiated in one core radius. `k` is the cladding's, and all are per radius.

    This is Marcuse's formula for LP01, with the exact barrier in place of its weak-guidance limit.
    It vanishes with w, where a mode is in truth lost, so a neper a radian is the least prefactor.
    """
    prefactor = np.sqrt(np.pi * w / bend) / 4 * (u / (np.hypot(u, w) * w * special.k1e(w))) ** 2
    return np.log(np.maximum(prefactor, 1 / bend)) - 2 * barrier(np.hypot(k, w), k, bend, 1)[0]


def _stiffness(mode: FiberMode) -> Floats:
    """λ²/(6π²r₀³) in 1/m."""
    decay = 1 / with_nan(mode.reach)
    decay = np.where(np.isnan(decay) & (mode.status == WEAK), 0, decay)
    return mode.cladding_wavelength**2 * decay**3 / (6 * np.pi**2)
