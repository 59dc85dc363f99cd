"""The constant materials that come near to some readings of a slab, from a scan of ε′ and tan δ."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ...models.arrays import Complexes, Floats
from .slab import Slab

# From S11 and S21 as `[..., row, 2]` to their real differences from the readings, as `[..., n]`.
Residual: TypeAlias = Callable[[Complexes], Floats]

_LOSS_TANGENTS = np.array([1e-3, 0.01, 0.05, 0.25, 0.9])
# Steps for each radian across the sample are at least the first; more are taken up to the second.
_FEWEST_STEPS, _MOST_STEPS = 3, 1500
_BATCH = 256
# A sample with no far face has as few fringes as one of this length (m).
_NO_FRINGES = 1e-9


def valleys(
    slab: Slab, frequency: Floats, length: Floats | float, residual: Residual, top: float
) -> tuple[Complexes, Floats]:
    """The gapless ε at each minimum along ε′ up to `top`, and its rms residual; best first."""

    def of(eps: Complexes) -> Floats:
        return residual(slab.filled(frequency, length, eps[..., None]))

    longest = np.max(length, where=np.isfinite(length), initial=_NO_FRINGES)
    grid = _grid(slab, float(frequency.max()), float(longest), top)
    parts = [_best_loss(of, part) for part in np.array_split(grid, 1 + len(grid) // _BATCH)]
    eps, floor = (np.concatenate(column) for column in zip(*parts, strict=True))
    padded = np.pad(floor, 1, constant_values=np.inf)
    lowest = np.flatnonzero((floor <= padded[:-2]) & (floor < padded[2:]))
    lowest = lowest[np.argsort(floor[lowest])]
    return eps[lowest], np.sqrt(floor[lowest])


def _best_loss(of: Callable[[Complexes], Floats], real: Floats) -> tuple[Complexes, Floats]:
    """Faint fringes show only if the loss is right, so the best of a coarse grid is refined."""
    misfit = np.mean(of(np.outer(real, 1 - 1j * _LOSS_TANGENTS)) ** 2, axis=-1)
    best, floor = _LOSS_TANGENTS[misfit.argmin(axis=1)], misfit.min(axis=1)
    tangent = best
    for _ in range(3):
        here, lossier = of(real * (1 - 1j * np.outer([1, 1.01], tangent)))
        misfit = np.mean(here**2, axis=-1)
        best, floor = np.where(misfit < floor, tangent, best), np.minimum(misfit, floor)
        slope = (lossier - here) / 0.01
        step = -np.sum(slope * here, axis=1) / (np.sum(slope**2, axis=1) + 1e-100)
        tangent = tangent * np.exp(np.clip(step, -1, 1))
    return real * (1 - 1j * best), floor


def _grid(slab: Slab, frequency: float, length: float, top: float) -> Floats:
    """Steps of a fraction of a fringe's width, which narrows as the faces reflect more."""
    coarse = np.geomspace(1, 1.1 * top, 400)
    phase = slab.phase(frequency, coarse, length)
    finest = max(_MOST_STEPS / phase[-1], _FEWEST_STEPS)
    steps = np.diff(phase) * np.clip(phase[1:] / phase[0], _FEWEST_STEPS, finest)
    position = np.append(0, np.cumsum(steps + np.diff(np.log(coarse)) / 0.03))
    return np.interp(np.arange(position[-1]), position, coarse)
