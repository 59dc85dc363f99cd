"""Every permittivity that gives a reflection, for a sample that fills the line."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError, require_non_negative, require_positive
from ....models.material import wavenumber
from ....models.metal_guide import Guide
from ....models.shorted_line import backing_reflection

_MOST_RADIANS = 6000
_BATCH = 12000


@dataclass(frozen=True, eq=False)
class _Equation:
    """Eq. 15 of Schweig (1982) with any load behind the sample, free of poles, in z = γd:

    G(z) = (bz − a)(ez + c) − (ez − c)(bz + a) exp(−2z) = 0. G exp(z)/z is entire in z².
    Each field is a column with one row per reflection, and z² = `constant` + `slope` ε.
    """

    a: Complexes
    b: Complexes
    c: Complexes
    e: Complexes
    constant: Complexes
    slope: Complexes

    def __getitem__(self, rows: slice | Floats) -> "_Equation":
        return _Equation(*(column[rows] for column in vars(self).values()))

    def value(self, z: Complexes) -> tuple[Complexes, Complexes]:
        """G and its derivative."""
        square, cross = self.b * self.e * z, self.b * self.c - self.a * self.e
        even, odd, decay = square * z - self.a * self.c, cross * z, np.exp(-2 * z)
        back = (even - odd) * decay
        return even + odd - back, 2 * square + cross - (2 * square - cross) * decay + 2 * back

    def newton(self, z: Complexes, known: Complexes | None = None, steps: int = 40) -> Complexes:
        """The root that each seed leads to, or NaN. Roots that are `known` repel."""
        rows = np.repeat(np.arange(len(z)), z.shape[1])
        roots, active, z = (
            np.full(z.size, np.nan, complex),
            np.arange(z.size),
            z.reshape(-1, 1).copy(),
        )
        squares = None if known is None else np.where(np.isnan(known), 1e100, known**2)
        for _ in range(steps):
            # G has a root of its own at 0, where the ratio would be all rounding.
            radius = abs(z[:, 0])
            z[radius < 1e-3], radius = 1e-3, np.maximum(radius, 1e-3)
            value, slope = self[rows[active]].value(z)
            pull = 1 - 1 / z
            if squares is not None:
                pull -= 2 * z * np.sum(1 / (z**2 - squares[rows[active]]), axis=1, keepdims=True)
            step = value / (slope + value * pull)
            # Away from the imaginary axis the exponential is gone, and the step may be longer.
            size = abs(step)
            step *= 1 / np.maximum(1, size / (1 + z.real / 2))
            z = np.sqrt(z * (z - 2 * step))
            done = size[:, 0] * np.minimum(radius, 1) < 2e-6
            roots[active[done]] = z[done, 0]
            active, z = active[~done], z[~done]
            if not active.size:
                break
        return roots.reshape(len(self.a), -1)

    def count(self, reach: Floats, density: int) -> Floats:
        """The number of roots with Re z and |Im z| below `reach`, by the argument principle."""
        near = np.linspace(0, 1, 12 * density, endpoint=False) * np.minimum(reach / 2, 3)
        far = np.linspace(0, 1, 6 * density, endpoint=False) ** 2 * (reach - near[:, -1:])
        across = np.hstack((near, near[:, -1:] + far))
        side = reach + 1j * reach * np.linspace(-1, 1, 8 * density + 1)
        path = np.hstack((across - 1j * reach, side, across[:, ::-1] + 1j * reach))
        values = self.value(path)[0]
        turn = np.angle(values[:, 1:] / values[:, :-1]).sum(axis=1)
        # Along the path exp(z) turns by twice the reach, and 1/z by −π.
        return np.round((turn + 2 * reach[:, 0] - math.pi) / math.tau)

    def roots(self, reach: Floats) -> Complexes:
        """All roots to a little beyond `reach`: the search goes on until the count agrees."""
        limit = reach.max() + 2
        # Far out the roots lie π apart, at a place that the two ends of the sample set.
        ladder = 1j * np.arange(0.5, limit + math.pi, math.pi)
        both = (self.e * ladder - self.c) * (self.b * ladder + self.a)
        both /= (self.b * ladder - self.a) * (self.e * ladder + self.c)
        rungs = ladder + np.log(both * np.exp(-2 * ladder)) / 2
        # Up to two more cling to the ends, where nothing crosses the sample.
        ends = np.hstack((self.a / self.b, self.c / self.e))
        seeds = np.hstack((rungs, ends, np.full_like(self.a, 0.3 + 1j)))
        found = _distinct(self.newton(_usable(seeds), steps=8))
        rows = np.arange(len(found))
        for attempt in range(12):
            edge = _clear_edge(found[rows], reach[rows])
            inside = np.maximum(found[rows].real, abs(found[rows].imag)) < edge
            rows = rows[self[rows].count(edge, 1 + attempt**2) != inside.sum(axis=1)]
            if not rows.size:
                return found
            # A missing root is most often where the ladder slips a rung, at the size of an end.
            seeds = np.hstack((1 + 1j * abs(ends[rows]), 1 - 1j * abs(ends[rows]))) + 0.3 * attempt
            if attempt:
                spread = np.arange(0.3 + 0.37 * attempt % 1, limit, math.pi / attempt)
                spread = np.tile(0.2 * (1 + attempt % 4) ** 2 + 1j * spread, (len(rows), 1))
                seeds = np.hstack((seeds, spread, ends[rows] * (1 + 0.05j * attempt)))
            more = self[rows].newton(_usable(seeds), found[rows], 10 + 10 * attempt)
            more = _distinct(np.hstack((found[rows], more)))
            found = np.pad(
                found, ((0, 0), (0, max(0, len(more.T) - len(found.T)))), constant_values=np.nan
            )
            found[rows, : len(more.T)] = more
        raise ArithmeticError("The count of roots does not agree with the roots found.")

    def permittivity(self, z: Complexes) -> Complexes:
        return (z**2 - self.constant) / self.slope


def permittivity_roots(
    guide: Guide,
    frequency: ArrayLike,
    reflection: ArrayLike,
    length: ArrayLike,
    *,
    backing: ArrayLike = 0.0,
    conductivity: ArrayLike = math.inf,
    eps_max: float = 100.0,
) -> Complexes:
    """Every complex ε with 0 < ε′ ≤ `eps_max` and |ε″| ≤ 2 `eps_max` that gives `reflection`.

    This inverts `shorted_reflection`, whose arguments these are, and they broadcast. A last axis
    is added for the roots, by rising ε′ and padded with NaN. The argument principle checks that
    none is missing.
    """
    require_positive("top of the search, `eps_max`,", eps_max)
    shape, equation = _equation(guide, frequency, reflection, length, backing, conductivity)
    # The larger part of √ε is greatest at ε = (1 − 2j) eps_max.
    reach = np.sqrt(abs(equation.constant) + 1.63 * eps_max * abs(equation.slope)) + 0.5
    if reach.max(initial=0) > _MOST_RADIANS:
        raise InputError(
            "The sample is too many wavelengths long to search. Check the units of its length and "
            "of the frequency, or lower `eps_max`."
        )
    # Rows of like reach are solved together, in batches that stay in the cache.
    order = np.argsort(reach[:, 0])
    batch = np.cumsum(reach[order, 0] / math.pi + 5) // _BATCH
    parts = []
    for rows in np.split(order, np.flatnonzero(np.diff(batch)) + 1) if order.size else ():
        with np.errstate(all="ignore"):
            eps = equation[rows].permittivity(equation[rows].roots(reach[rows]))
        wanted = (np.real(eps) > 0) & (np.real(eps) <= eps_max) & (abs(np.imag(eps)) <= 2 * eps_max)
        parts.append((rows, _packed(eps, wanted)))
    width = max((found.shape[1] for _, found in parts), default=0)
    roots = np.full((len(reach), width), np.nan, complex)
    for rows, found in parts:
        roots[rows, : found.shape[1]] = found
    return roots.reshape(*shape, width)


def nearby_root(
    guide: Guide,
    frequency: Floats,
    reflection: Complexes,
    length: Floats,
    backing: Floats,
    conductivity: Floats,
    start: Complexes,
) -> Complexes:
    """The root that Newton's method reaches from the permittivity `start`, or NaN."""
    _, equation = _equation(guide, frequency, reflection, length, backing, conductivity)
    with np.errstate(all="ignore"):
        z = equation.newton(np.sqrt(equation.constant + equation.slope * start[:, None]))
        return equation.permittivity(z)[:, 0]


def followed(roots: Complexes) -> Complexes:
    """From each root of the middle row of `roots`, the nearest in each next row, outward."""
    middle = len(roots) // 2
    index = np.sqrt(np.where(np.isfinite(roots), roots, 1e12))
    tracks = np.repeat(index[middle, np.isfinite(roots[middle]), None], len(roots), axis=1)
    for row in (*range(middle + 1, len(roots)), *range(middle - 1, -1, -1)):
        last = tracks[:, row - 1 if row > middle else row + 1]
        if tracks.size:
            nearest = index[row, abs(last[:, None] - index[row]).argmin(axis=1)]
            tracks[:, row] = np.where(abs(nearest) < 1e5, nearest, last)
    return tracks**2


def phase_length(frequency: ArrayLike, permittivity: ArrayLike, length: ArrayLike) -> Floats:
    """About how many radians long a sample is. Branches lie π apart in this."""
    return wavenumber(frequency) * np.sqrt(np.abs(permittivity)) * length


def _equation(
    guide: Guide,
    frequency: ArrayLike,
    reflection: ArrayLike,
    length: ArrayLike,
    backing: ArrayLike,
    conductivity: ArrayLike,
) -> tuple[tuple[int, ...], _Equation]:
    guide.require_propagating(frequency)
    require_positive("sample's length", length)
    require_non_negative("backing", backing)
    require_non_negative("size of the reflection", np.abs(reflection))
    arrays = np.broadcast_arrays(frequency, reflection, length, backing, conductivity)
    f, face, d, air, sigma = (array.reshape(-1, 1) for array in arrays)
    empty, behind = guide.gamma(f, conductivity=sigma) * d, backing_reflection(guide, f, air, sigma)
    constant = guide.gamma_squared(f, 0.0, conductivity=sigma) * d**2
    ends = (empty * (1 - face), 1 + face + 0j, empty * (1 - behind), 1 + behind)
    return arrays[0].shape, _Equation(*ends, constant, empty**2 - constant)


def _usable(seeds: Complexes) -> Complexes:
    """Finite, and in the half plane where exp(−2z) is small."""
    return np.sqrt(np.where(abs(seeds) < 1e9, seeds, 1) ** 2)


def _distinct(z: Complexes) -> Complexes:
    z = np.take_along_axis(z, np.argsort(np.real(z**2), axis=1), axis=1)
    repeated = abs(np.diff(z**2, axis=1, prepend=np.nan)) < 1e-5 * (1 + abs(z))
    return _packed(z, np.isfinite(z) & ~repeated)


def _packed(values: Complexes, wanted: Floats) -> Complexes:
    packed = np.sort(np.where(wanted, values, np.nan), axis=1)
    return packed[:, : wanted.sum(axis=1).max()]


def _clear_edge(found: Complexes, reach: Floats) -> Floats:
    """A little beyond `reach`, as far as may be from the roots `found`."""
    edges = reach + np.array([0, 0.8, 1.6])
    distance = abs(np.maximum(np.real(found), abs(np.imag(found)))[:, None, :] - edges[:, :, None])
    clearance = np.where(np.isnan(distance), np.inf, distance).min(axis=2, initial=np.inf)
    return np.take_along_axis(edges, clearance.argmax(axis=1)[:, None], axis=1)
