"""Radiation from a bend, by the order-of-magnitude estimate of Schweig (1982), Part I, Eq. 32."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Floats
from ..constants import DB_PER_NEPER
from ..errors import InputError, require_positive
from .mode import WEAK, FiberMode, Values, as_values, with_nan


def bend_loss_estimate(mode: FiberMode, bend_radius: ArrayLike) -> Values:
    """Radiation loss in dB/m of `mode` on a bend of `bend_radius` metres. An estimate only.

    α = exp(−Rλ²/(6π²r₀³))/R, for the reach r₀ and the wavelength λ in the cladding.
    """
    require_positive("bend radius", bend_radius)
    bend = np.asarray(bend_radius, dtype=float)
    if np.any(bend <= mode.radius):
        raise InputError(
            "The bend radius must be larger than the radius of the core. Check the units of both."
        )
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


def bend_warnings(bends: Iterable[tuple[FiberMode, Values]]) -> tuple[str, ...]:
    """Where Eq. 32 fails, among pairs of a mode and its bend radius in metres."""
    loose, sharp = {}, False
    for mode, figure in bends:
        bend = with_nan(figure)
        sharp |= np.any(bend < 10 * mode.radius)
        if np.any(bend * _stiffness(mode) < 1):
            loose[mode.name] = None
    warnings = []
    if loose:
        warnings.append(
            "The bend estimate levels off at a neper a radian where a mode is bound too loosely to "
            f"follow the bend ({', '.join(loose)}). Use a gentler bend or a thicker core."
        )
    if sharp:
        warnings.append(
            "The bend estimate does not hold for a bend of under ten core radii. "
            "Check such a bend with a full-wave solver."
        )
    return tuple(warnings)


def _stiffness(mode: FiberMode) -> Floats:
    """λ²/(6π²r₀³) in 1/m."""
    decay = 1 / with_nan(mode.reach)
    decay = np.where(np.isnan(decay) & (mode.status == WEAK), 0, decay)
    return mode.cladding_wavelength**2 * decay**3 / (6 * np.pi**2)
