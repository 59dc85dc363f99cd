"""The material at each frequency, by weighted least squares on reflection and transmission.

The transmission stays informative at the half-wave resonances, where the reflection vanishes, so
for ε alone the problem is never singular. A material is an array with the columns ε and maybe μ.
"""

from dataclasses import dataclass

import numpy as np

from ....models.arrays import Complexes, Floats
from ..slab import Slab
from .faces import Faces

_OUTLIER = 16.0


@dataclass(frozen=True, eq=False)
class Solution:
    """`residual` is reading less model. `jacobian[point, reading, unknown]` is the model's."""

    material: Complexes
    residual: Complexes
    jacobian: Complexes
    weight: Floats

    @property
    def chi_squared(self) -> Floats:
        """Of each point: two degrees of freedom for ε alone, none with μ."""
        return (self.weight * abs(self.residual) ** 2).sum(axis=1)

    @property
    def gain(self) -> Complexes:
        """`[point, unknown, reading]`: how the material follows the readings."""
        return _gain(self.jacobian, self.weight)

    def unexplained(self, change: Complexes) -> Complexes:
        """The part of a `change` of the readings that no change of the material accounts for."""
        return change - (self.jacobian @ self.gain @ change[..., None])[..., 0]

    def at(self, index: Floats) -> "Solution":
        """The points with these indices."""
        columns = (self.material, self.residual, self.jacobian, self.weight)
        return Solution(*(column[index] for column in columns))


def model(slab: Slab, faces: Faces, material: Complexes) -> Complexes:
    """The reflection and transmission of `material`, whose last axis holds ε and maybe μ."""
    return slab.scattering(faces.frequency, faces.length, *np.moveaxis(material, -1, 0))


def solve(slab: Slab, faces: Faces, start: Complexes, *, rough: bool = False) -> Solution:
    """Gauss–Newton from `start`, cutting back harmful steps. A `rough` solve gives up early."""
    steps, tolerance = (8, 1e-3) if rough else (30, 1e-7)
    weight = faces.weight
    if start.shape[1] == 1:
        # Fitting the phase of noise would pin ε to a random branch.
        weight[faces.opaque, 1] = 0
    best = Solution(start.astype(complex), *_linearised(slab, faces, start), weight)
    active, damping = np.arange(len(start)), np.ones(len(start))
    for _ in range(steps):
        now = best.at(active)
        step = (now.gain @ now.residual[:, :, None])[:, :, 0]
        size = np.max(abs(step) / np.maximum(abs(now.material), 0.1), axis=1)
        step *= (damping[active] / np.maximum(1, size / 0.3))[:, None]
        # Converged: the step is lost in rounding, or is nothing beside the misfit.
        progress = (now.weight * abs((now.jacobian @ step[:, :, None])[:, :, 0]) ** 2).sum(axis=1)
        moving = (size * damping[active] > tolerance / 100) & (
            progress > tolerance * now.chi_squared
        )
        active, now, material = active[moving], now.at(moving), (now.material + step)[moving]
        if not active.size:
            break
        trial = Solution(material, *_linearised(slab, faces.at(active), material), now.weight)
        better = trial.chi_squared < now.chi_squared
        _take(best, active[better], trial.at(better))
        damping[active] = np.where(better, np.minimum(1, 2 * damping[active]), damping[active] / 4)
    return best


def mended(slab: Slab, faces: Faces, solution: Solution, *, rough: bool = False) -> Solution:
    """Try the points that fit far worse than the rest again, from their neighbours' values."""
    for _ in range(1 if rough else 3):
        chi_squared = solution.chi_squared
        good = chi_squared <= _OUTLIER * max(1, np.quantile(chi_squared, 0.3))
        bad = np.flatnonzero(~good)
        if not bad.size:
            break
        start = interpolated(faces.frequency[bad], faces.frequency[good], solution.material[good])
        again = solve(slab, faces.at(bad), start, rough=rough)
        better = again.chi_squared < 0.9 * chi_squared[bad]
        if not better.any():
            break
        _take(solution, bad[better], again.at(better))
    return solution


def interpolated(frequency: Floats, known: Floats, material: Complexes) -> Complexes:
    """The `material` at the frequencies `known`, carried to `frequency`."""
    return np.column_stack([np.interp(frequency, known, column) for column in material.T])


def typical(values: Floats) -> Floats:
    """The mean along the last axis without its largest tenth, so that glitches do not count."""
    count = values.shape[-1]
    return np.sort(values)[..., : count - count // 10].mean(axis=-1)


def _take(solution: Solution, index: Floats, other: Solution) -> None:
    for name in ("material", "residual", "jacobian"):
        getattr(solution, name)[index] = getattr(other, name)


def _linearised(slab: Slab, faces: Faces, material: Complexes) -> tuple[Complexes, Complexes]:
    """The residual and the Jacobian. The model is analytic, so one real step gives each slope."""
    unknowns = material.shape[1]
    step = 1e-7 * np.maximum(abs(material), 0.1)
    s = model(slab, faces, material + np.eye(unknowns + 1, unknowns, k=-1)[:, None, :] * step)
    return faces.s - s[0], np.moveaxis(s[1:] - s[0], 0, -1) / step[:, None, :]


def _gain(jacobian: Complexes, weight: Floats) -> Complexes:
    if jacobian.shape[2] == 1:
        weighted = (jacobian[:, :, 0].conj() * weight)[:, None, :]
        return weighted / (np.real(weighted @ jacobian) + 1e-100)
    # As many readings as unknowns. The ratio stays finite where the matrix is singular.
    (a, b), (c, d) = np.moveaxis(jacobian, 0, -1)
    determinant = a * d - b * c
    determinant = np.where(abs(determinant) < 1e-60, 1e-60, determinant)
    return np.moveaxis(np.array([[d, -b], [-c, a]]) / determinant, -1, 0)
