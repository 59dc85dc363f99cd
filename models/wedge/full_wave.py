"""The exact diffraction coefficient, for directions below the face's normal.

A wedge has no length scale, so d is the same at every wavenumber, complex ones included. We take
jk = γ near 1, where the fields decay. The air and the wedge are then each a uniform sector, which
an operator Λ replaces: it maps the field along the face to the flux through it. With g(φ) the
ground plane's own field on the face, and Λ₀ the operator of a wedge of air,

    d = −½ g(φ)ᵀ (pΛ_wedge − Λ₀) (pΛ_wedge + Λ_air)⁻¹ (Λ₀ + Λ_air) g(φ′).

The matrix in the middle depends on neither direction, so one factorisation serves them all.
"""

import cmath
import math

import numpy as np

from ..arrays import Complexes, Floats
from ..material import Material
from .fresnel import flux_weight, refractive_index
from .radial_mesh import RadialMesh, radial_mesh

ACCURACY = 1e-4
_ORDERS = (5, 7, 9, 11)
# Two orders can agree by chance, so the estimate never claims more than this.
_ERROR_FLOOR = 1e-6
_ROUNDING = 2e-15


def solve_full_wave(
    material: Material, angle: float, incidence: Floats, observation: Floats, polarization: str
) -> tuple[Complexes, Floats]:
    """d and its absolute error estimate for each pair of directions, given as flat arrays.

    Each order also widens the mesh and refines the angle, so the change from the order before
    covers every source of error.
    """
    solutions = (
        _solve(material, angle, incidence, observation, polarization, order, margin)
        for margin, order in enumerate(_ORDERS)
    )
    d = next(solutions)
    error = abs(d)
    for finer in solutions:
        d, error = finer, abs(finer - d) + _ERROR_FLOOR * abs(finer)
        if np.all(error <= ACCURACY * abs(d)):
            break
    # A thin wedge of nearly air is a small difference of large operators.
    contrast = abs(material.permittivity - 1) + abs(material.permeability - 1)
    return d, error + abs(d) * _ROUNDING / max(contrast * angle**2, _ROUNDING)


def _solve(
    material: Material,
    angle: float,
    incidence: Floats,
    observation: Floats,
    polarization: str,
    order: int,
    margin: int,
) -> Complexes:
    index = _real_if_lossless(refractive_index(material))
    gamma = _propagation_constant(index)
    # With εμ < 1 the field inside the wedge may outlast the incident wave.
    highest = max(incidence.max(), observation.max())
    slowest_decay = min((gamma * index).real, gamma.real * math.cos(angle + highest))
    mesh = radial_mesh(0.2 / max(1, abs(index)), 16 / slowest_decay, order, margin)

    air = _sector_operator(mesh, gamma, math.pi - angle, polarization, margin)
    empty = _sector_operator(mesh, gamma, angle, polarization, margin)
    filled = _sector_operator(mesh, gamma * index, angle, polarization, margin)
    filled = filled * _real_if_lossless(flux_weight(material, polarization))
    scattering = -0.5 * _times_inverse_times(filled - empty, filled + air, empty + air)

    sources, source_of = np.unique(incidence, return_inverse=True)
    probes, probe_of = np.unique(observation, return_inverse=True)
    responses = _ground_field(gamma * mesh.radii, angle, sources, polarization) @ scattering
    weights = _ground_field(gamma * mesh.radii, angle, probes, polarization)
    if len(sources) * len(probes) <= 16 * len(incidence):  # A map: one matrix product is cheapest.
        return (responses @ weights.T)[source_of, probe_of]
    return np.einsum("ij,ij->i", responses[source_of], weights[probe_of])


def _propagation_constant(index: complex) -> complex:
    """γ in air, turned if need be so that no field oscillates faster than it decays."""
    turn = -cmath.phase(index) - math.pi / 4
    return cmath.exp(1j * turn) if turn > 0 else 1.0


def _sector_operator(
    mesh: RadialMesh, gamma: complex, width: float, polarization: str, margin: int
) -> Complexes:
    """Λ of a uniform sector on the ground: s tanh(s·width) for hard, s coth(s·width) for soft.

    Here s² = γ²r² − ∂²/∂t². Start from a sliver and double it: coth 2x and tanh 2x are the
    arithmetic and harmonic means of coth x and tanh x. An eigenvalue solver would lose the small
    eigenvalues of s², which span up to 60 decades; the means subtract nothing.
    """
    fastest = width * abs(gamma) * mesh.radii[-1]
    doublings = max(12, math.ceil(math.log(20 * fastest, 4))) + margin
    sliver = width / 2**doublings
    hard, soft = sliver * (mesh.stiffness + gamma**2 * mesh.area_mass), mesh.mass / sliver
    for _ in range(doublings):
        mean = (hard + soft) / 2
        hard, soft = _times_inverse_times(hard, mean, soft), mean
    return hard if polarization == "hard" else soft


def _times_inverse_times(left: Complexes, middle: Complexes, right: Complexes) -> Complexes:
    """left · middle⁻¹ · right, equilibrated because the rows differ by many decades."""
    scale = abs(middle.diagonal())[:, None] ** -0.5
    return (left * scale.T) @ np.linalg.solve(scale * middle * scale.T, scale * right)


def _ground_field(
    distance: Complexes, angle: float, directions: Floats, polarization: str
) -> Complexes:
    """The incident wave and its image at each γr along the face, one row per direction."""
    direction = directions[:, None]
    direct = np.exp(-distance * np.cos(angle + direction))
    image_less_one = np.expm1(-2 * distance * math.sin(angle) * np.sin(direction))
    return direct * (2 + image_less_one if polarization == "hard" else -image_less_one)


def _real_if_lossless(value: complex) -> complex:
    """Real arithmetic is faster, and lets a wedge of air cancel to exactly zero."""
    return value if value.imag else value.real
