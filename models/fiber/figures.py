"""The figures of a `FiberMode`, from the roots of its equation."""

from dataclasses import replace

import numpy as np
from scipy import special

from ..arrays import Complexes, Floats
from ..constants import SPEED_OF_LIGHT
from ..material import Material
from ..plane_wave import index_squared, loss_db_per_m
from .media import Media, impedance, is_lossy
from .profile import Region, confinement, regions
from .roots import Root


def lossless_figures(media: Media, root: Root) -> dict[str, Floats]:
    """The figures that are defined on the lossless fiber."""
    z = root.point.z
    b = special.expit(z)
    core, cladding = regions(root.equation, root.point, conjugate=False)
    fraction = b * confinement(core, cladding, z)
    eta = np.sqrt(media.cladding.mu / media.cladding.eps)
    return {
        "core_fraction": fraction,
        "elsasser_r": eta * fraction * core.square(core.e) / core.flux(core.e, core.h),
        "b_lossless": b,
        "log10_b_lossless": special.log_expit(z) / np.log(10),
    }


def lossy_figures(media: Media, root: Root, bound: Floats, k0: Floats) -> dict[str, Floats]:
    """The figures of the complex root. Where it is not `bound`, those of the cladding alone."""
    n2_squared = index_squared(media.cladding)
    contrast = bound * (index_squared(media.core) - n2_squared)
    b = _b(root.point.z)
    n_squared = n2_squared + contrast * b
    index, loss = np.sqrt(n_squared), loss_db_per_m(n_squared, k0)
    core_share, cladding_share = _absorbed_shares(media, root, bound)
    fraction, fraction_slope = _fraction_and_slope(root)
    group_excess = contrast * (fraction - b) / index  # Eq. 23
    group_index = index + group_excess
    group_slope = (contrast * fraction_slope - group_index * group_excess) / index
    # (Re n)² − n₂′², arranged so that a tiny B is not lost to rounding.
    excess = (contrast * b).real + np.imag(index) ** 2
    excess -= media.cladding.permittivity.imag * media.cladding.permeability.imag
    return {
        "n_eff": np.real(index),
        "b": excess / media.contrast,
        "loss_db_per_m": loss,
        "core_loss_db_per_m": loss * core_share,
        "cladding_loss_db_per_m": loss * cladding_share,
        "group_index": group_index.real,
        "dispersion": group_slope.real / (k0 * SPEED_OF_LIGHT**2),
    }


def _b(z: Complexes) -> Complexes:
    t = np.exp(z)
    return t / (1 + t)


def _fraction_and_slope(root: Root) -> tuple[Complexes, Complexes]:
    """B + (V/2) dB/dV and its derivative by ln V, without solving at another V.

    Eq. 24 gives the curve's tangent, and a central difference along that has the usual order.
    """
    equation, point = root.equation, root.point

    def over_b(z: Complexes, step: Floats) -> Complexes:
        moved = replace(equation, v=equation.v * np.exp(step))
        return confinement(*regions(moved, moved.at(z, point.radical, point), conjugate=False), z)

    here = confinement(*regions(equation, point, conjugate=False), point.z)
    tangent = 2 * (here - 1) * (1 + np.exp(point.z))
    step = 2e-4 / (1 + np.abs(tangent) + np.abs(point.u))
    ahead, behind = (_b(z := point.z + side * tangent) * over_b(z, side) for side in (step, -step))
    return _b(point.z) * here, (ahead - behind) / (2 * step)


def _absorbed_shares(media: Media, root: Root, bound: Floats) -> tuple[Floats, Floats]:
    """The core's and the cladding's shares of the power that the complex fields dissipate."""
    if not (is_lossy(media.core) and is_lossy(media.cladding)):
        in_core = np.full(bound.shape, float(is_lossy(media.core)))
        return in_core, 1 - in_core

    def absorbed(region: Region, material: Material) -> Floats:
        electric = -material.permittivity.imag * region.square(region.e)
        magnetic = -material.permeability.imag * region.square(region.h)
        return electric + magnetic / abs(impedance(media.cladding)) ** 2

    core, cladding = regions(root.equation, root.point, conjugate=True)
    inside = bound * np.exp(np.real(root.point.z)) * absorbed(core, media.core)
    outside = absorbed(cladding, media.cladding)
    return inside / (inside + outside), outside / (inside + outside)
