"""The six field components of a fiber mode."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..arrays import Complexes, Floats
from ..constants import ETA_0
from ..errors import InputError, require_non_negative
from ..material import AIR, Material
from .bessel import k_decay
from .catalogue import Catalogue
from .labels import Labels
from .media import Media, impedance
from .profile import regions
from .roots import solve
from .solver import fiber_mode


@dataclass(frozen=True)
class FiberFields:
    """Peak phasors in V/m and A/m at z = 0 of a mode that carries 1 W and varies as e^(−γz)."""

    e_r: Complexes
    e_phi: Complexes
    e_z: Complexes
    h_r: Complexes
    h_phi: Complexes
    h_z: Complexes

    @property
    def power_density(self) -> Floats:
        """The time-averaged axial Poynting vector in W/m²."""
        return np.real(self.e_r * self.h_phi.conj() - self.e_phi * self.h_r.conj()) / 2


def fiber_fields(
    core: Material,
    radius: float,
    frequency: float,
    r: ArrayLike,
    phi: ArrayLike,
    *,
    name: str = "HE11",
    cladding: Material = AIR,
) -> FiberFields:
    """The fields at distances `r` (m) from the axis and angles `phi` (rad), which broadcast.

    Ez varies as cos mφ and Hz as sin mφ (Eqs. 5 and 6), so HE11 is polarised along φ = 0.
    A point on the surface counts as inside the core.
    """
    if np.ndim(radius) or np.ndim(frequency):
        raise InputError("Fields are given for one radius and one frequency at a time.")
    require_non_negative("distance from the axis", r)
    require_non_negative("size of the angle", np.abs(phi))
    mode = fiber_mode(core, radius, frequency, name=name, cladding=cladding)
    if mode.reach is None or mode.reach > 1e100 * radius:
        raise InputError(
            f"{mode.name} is too weakly bound for its fields to be resolved. "
            "Use a larger radius or a higher frequency."
        )
    media, labels = Media(core, cladding), Labels.parse(name)
    e, h = _parts(media, labels, mode.v, np.asarray(r, dtype=float) / radius) / radius
    m, phi = labels.m[0], np.asarray(phi, dtype=float)
    cos, sin = np.cos(m * phi), np.sin(m * phi) if m else np.ones(phi.shape)
    return FiberFields(
        e_r=(e[0] + e[2]) * cos,
        e_phi=(e[2] - e[0]) * sin,
        e_z=1j * e[1] * cos,
        h_r=(h[0] + h[2]) * sin,
        h_phi=(h[0] - h[2]) * cos,
        h_z=1j * h[1] * sin,
    )


def _parts(media: Media, labels: Labels, v: float, r: Floats) -> Complexes:
    """The three parts of E and of H at `r`, for 1 W in a core of unit radius."""
    _, root, _ = solve(media, Catalogue.of(media, labels), np.array([v]))
    core, cladding = regions(root.equation, root.point, conjugate=True)
    m, u, log_w = int(labels.m[0]), root.point.u[0], root.point.log_w[0]
    admittance = 1 / (ETA_0 * impedance(media.cladding))
    flux = core.flux(core.e, (admittance * core.h).conj())
    flux += cladding.flux(cladding.e, (admittance * cladding.h).conj()) / np.exp(
        np.real(root.point.z)
    )
    power = (np.pi if m else 2 * np.pi) * np.real(flux)[0] / 2
    if power <= 0:
        raise InputError(
            f"With this much loss {labels.names[0]} carries no power forward, so its fields "
            "cannot be scaled to 1 W. Use a larger radius or a higher frequency."
        )
    radii, place = np.unique(r, return_inverse=True)  # A grid has each many times.
    inside = radii <= 1
    parts = np.empty((2, 3, len(radii)), dtype=complex)
    for i, order in enumerate((m - 1, m, m + 1)):
        within, beyond = (
            special.jv(order, u * radii[inside]),
            k_decay(abs(order), log_w, radii[~inside]),
        )
        parts[:, i, inside] = np.outer((core.e[i, 0], core.h[i, 0]), within)
        parts[:, i, ~inside] = np.outer((cladding.e[i, 0], cladding.h[i, 0]), beyond)
    parts[1] *= admittance
    return parts[:, :, place.reshape(r.shape)] / np.sqrt(power)
