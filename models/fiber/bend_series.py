"""A mode on a bend, as a power series in the curvature c.

A bend is a straight fiber whose ε and μ are multiplied by h = 1 + cx across it, and by 1/h along
it. Each power of c is then a problem of the straight fiber, driven by the powers before, and its
harmonics in φ are solved apart on radial edge elements. The series is asymptotic: it is good near
the core, and knows nothing of the radiation, which `bend_radiation` finds from it.

Lengths are in core radii, ε and μ are over the cladding's, and x = r cos φ points out of the bend.
Harmonic m has Er = a, Eφ = −jb and Ez = jz, times exp(jmφ). Its curl is −jC, and G = ∇z + βE.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander
from scipy.linalg import lu_factor, lu_solve

from ..arrays import Floats
from ..lobatto import lagrange_basis, lobatto_rule

ORDER = 4
# The mesh ends this many decay lengths out, as the last power's field has r⁸ before its decay.
_REACH = 18
# Of (a, b, C, Gr, Gφ, z), under the mirror φ → −φ, for a mode whose Er is even.
_MIRROR = np.array([1, -1, -1, 1, -1, 1])
_E, _CURL, _G, _Z = slice(0, 2), 2, slice(3, 5), 5


@dataclass(frozen=True)
class StraightMode:
    """A lossless mode of order `m`. The `parities` are its Er's, about the bend's plane."""

    eps_ratio: float
    mu_ratio: float
    m: int
    parities: tuple[int, int]
    u: float
    w: float

    @property
    def k(self) -> float:
        """The cladding's wavenumber."""
        return math.sqrt((self.u**2 + self.w**2) / (self.eps_ratio * self.mu_ratio - 1))

    @property
    def beta(self) -> float:
        return math.hypot(self.k, self.w)


@dataclass(frozen=True)
class BendSeries:
    """Coefficients `[power of c, parity]` of β, of the power carried, and of the `surface` fields.

    Those have two more axes: Eφ, Ez, Hφ and Hz, and the `angles` round the core.
    """

    mode: StraightMode
    beta: Floats
    power: Floats
    angles: Floats
    surface: Floats


@lru_cache(maxsize=1024)
def bend_series(mode: StraightMode) -> BendSeries:
    """Expand both orientations of `mode` up to the power `ORDER`."""
    guide = _Guide(mode)
    straight = guide.straight_field()
    # `field` is (E, C, G, z) with the straight β in G; `scaled` is (hE, hC, G/h, z/h).
    fields, scaled, beta = [straight], [straight], [np.full(2, mode.beta)]
    norm = guide.power(straight, straight)
    for power in range(1, ORDER + 1):
        known = guide.times_x(np.concatenate((fields[-1][:, :, :3], -scaled[-1][:, :, 3:]), axis=2))
        pull = np.zeros_like(known)
        for i in range(1, power):
            known[:, :, _G] += _each(beta[i]) * fields[power - i][:, :, _E]
            pull[:, :, _E] += _each(beta[i]) * scaled[power - i][:, :, _G]
        # This power of β is the one that leaves the straight mode undriven.
        load = guide.weights * known + guide.flux_weights * pull
        beta.append(-guide.total(straight * load) / (4 * mode.k * norm))
        known[:, :, _G] += _each(beta[-1]) * straight[:, :, _E]
        pull[:, :, _E] += _each(beta[-1]) * straight[:, :, _G]
        field = guide.response(guide.weights * known + guide.flux_weights * pull)
        overlap = guide.power(field, straight) + guide.power(straight, field)
        fields.append(field - _each(overlap / (2 * norm)) * straight)
        scaled.append(fields[-1] + known)
    powers = [
        sum(guide.power(fields[i], scaled[power - i]) for i in range(power + 1))
        for power in range(ORDER + 1)
    ]
    angles, surface = guide.on_surface(np.array(fields), np.array(scaled))
    return BendSeries(mode, np.array(beta), 2 * np.pi * np.array(powers), angles, surface)


class _Guide:
    """The straight fiber on a mesh. Fields are `[parity, harmonic, component, radius]`."""

    def __init__(self, mode: StraightMode) -> None:
        self.mode = mode
        self.harmonics = np.arange(max(0, mode.m - ORDER), mode.m + ORDER + 1)
        self.mirror = np.multiply.outer(mode.parities, _MIRROR)[:, :, None]
        self.r, area, self.surface, (a, rb, rb_slope, z, z_slope) = _mesh(mode)
        inside, r = np.arange(len(area)) <= self.surface, self.r[:, None]
        self.flux_weights = area / np.where(inside, mode.mu_ratio, 1)
        mass = -(mode.k**2) * area * np.where(inside, mode.eps_ratio, 1)
        self.weights = np.array([mass, mass, *[self.flux_weights] * 3, mass])
        # The six components of harmonic m are (fixed + m × turning) @ unknowns.
        b, none = rb / r, np.zeros_like(a)
        self.fixed = np.vstack((a, b, rb_slope / r, z_slope + mode.beta * a, mode.beta * b, z))
        self.turning = np.vstack((none, none, a / r, none, -z / r, none))
        weighted = self.weights.reshape(-1, 1) * self.fixed
        constant, linear = self.fixed.T @ weighted, self.turning.T @ weighted
        square = self.turning.T @ (self.weights.reshape(-1, 1) * self.turning)
        self.scale = (abs(self.weights).ravel() @ self.fixed**2) ** -0.5
        scale = np.outer(self.scale, self.scale)
        constant, linear, square = constant * scale, (linear + linear.T) * scale, square * scale
        self.factors = [
            lu_factor(constant + m * (linear + m * square), check_finite=False)
            for m in self.harmonics
        ]

    def straight_field(self) -> Floats:
        """By inverse iteration at the exact β, from a load that has a share of every mode."""
        own = self.mode.m - self.harmonics[0]
        unknowns = np.zeros((2, len(self.harmonics), len(self.scale)))
        vector = np.cos(np.arange(len(self.scale)))
        for _ in range(3):
            vector = lu_solve(self.factors[own], vector / abs(vector).max(), check_finite=False)
        unknowns[:, own] = vector / abs(vector).max()
        return self._field(unknowns)

    def response(self, load: Floats) -> Floats:
        """The field whose weak form cancels `load`."""
        flat = load.reshape(*load.shape[:2], -1)
        right = -(flat @ self.fixed + self.harmonics[:, None] * (flat @ self.turning)) * self.scale
        solved = [
            lu_solve(factor, right[:, i].T, check_finite=False).T
            for i, factor in enumerate(self.factors)
        ]
        return self._field(np.stack(solved, axis=1))

    def times_x(self, field: Floats) -> Floats:
        product = np.zeros_like(field)
        product[:, 1:] += field[:, :-1]
        product[:, :-1] += field[:, 1:]
        if self.harmonics[0] == 0:
            product[:, 0] += self.mirror * field[:, 1]
        return product * self.r / 2

    def total(self, terms: Floats) -> Floats:
        """The sum for each parity, with the negative harmonics."""
        return terms.sum(axis=(2, 3)) @ np.where(self.harmonics, 2, 1)

    def power(self, electric: Floats, magnetic: Floats) -> Floats:
        """½∫(E × H)·ẑ over the cross-section, for each radian of φ."""
        density = electric[:, :, _E] * magnetic[:, :, _G] * self.flux_weights
        return self.total(density) / (2 * self.mode.k)

    def on_surface(self, fields: Floats, scaled: Floats) -> tuple[Floats, Floats]:
        """Angles that resolve a wave's reaction with the core, and the tangential fields there."""
        count = 2 * (self.harmonics[-1] + math.ceil(self.mode.w)) + 8
        angles = 2 * np.pi * (np.arange(count) + 0.5) / count
        turns = np.exp(1j * np.outer(self.harmonics, angles))
        turns[self.harmonics == 0] /= 2

        def around(parts: Floats) -> Floats:
            parts = parts[..., self.surface].swapaxes(-1, -2)
            return parts @ turns + self.mirror * (parts @ turns.conj())

        e, h = around(fields), around(scaled) / (self.mode.k * self.mode.mu_ratio)
        tangential = -1j * e[:, :, 1], 1j * e[:, :, _Z], h[:, :, _G.start], h[:, :, _CURL]
        return angles, np.stack(tangential, axis=2)

    def _field(self, unknowns: Floats) -> Floats:
        unknowns = unknowns * self.scale
        flat = unknowns @ self.fixed.T + (self.harmonics[:, None] * unknowns) @ self.turning.T
        return flat.reshape(*flat.shape[:2], len(_MIRROR), -1)


def _mesh(mode: StraightMode) -> tuple[Floats, Floats, int, Floats]:
    """One element along r in the core, and one along ln r outside.

    Returns the radii, their weights r dr, which of them is the core's surface, and the matrices
    from the unknowns to a, rb, (rb)′, z and z′.
    """
    length = math.log1p(_REACH / mode.w)
    degrees = 8 + math.ceil(mode.u), 16 + math.ceil(2.5 * length)
    inner, outer = map(_element, degrees)
    r = np.concatenate((inner[0], np.exp(length * outer[0])))
    surface = len(inner[0]) - 1
    stretch = np.concatenate((np.ones(surface + 1), length * r[surface + 1 :]))
    count = sum(degrees)
    edge, value, slope = np.zeros((3, len(r), count + 1))
    for rows, first, element in zip(
        (slice(surface + 1), slice(surface + 1, None)), (0, degrees[0]), (inner, outer), strict=True
    ):
        for whole, part in zip((edge, value, slope), element[2:], strict=True):
            whole[rows, first : first + part.shape[1]] = part
    edge, slope = edge / stretch[:, None], slope / stretch[:, None]
    matrices = np.zeros((5, len(r), 3 * count + 1))
    matrices[0, :, :count] = edge[:, :-1]
    matrices[1:3, :, count : 2 * count] = value[:, 1:], slope[:, 1:]  # rb is 0 on the axis
    matrices[3:, :, 2 * count :] = value, slope
    return r, np.concatenate((inner[1], outer[1])) * stretch * r, surface, matrices


@cache
def _element(degree: int) -> tuple[Floats, ...]:
    """On 0 to 1: points, weights, and the edge shapes, nodal shapes and their slopes there.

    The last point is the end, and has no weight.
    """
    points, weights = leggauss(degree + 4)
    points, nodes = np.append(points, 1), lobatto_rule(degree)[0]
    value, slope = (lagrange_basis(nodes, points, derivative) for derivative in (0, 1))
    edge = legvander(points, degree - 1)
    return (points + 1) / 2, np.append(weights, 0) / 2, edge, value, 2 * slope


def _each(by_parity: Floats) -> Floats:
    return by_parity[:, None, None, None]
