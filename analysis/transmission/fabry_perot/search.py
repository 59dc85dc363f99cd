"""Every ε that fits the fringes, from a dense scan of ε′ and tan δ."""

from dataclasses import replace

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ...options import Options
from ..choice import DECISIVE, LOWEST_EPS, require_searchable, search_top
from ..slab import Slab
from .errors import Errors
from .fit import Fit, descend, fit_branch
from .fringes import Fringes
from .inputs import Inputs

_SCAN_READINGS = 64
_FIT_READINGS = 400
_LOSS_TANGENTS = np.array([3e-4, 3e-3, 0.01, 0.03, 0.1, 0.3, 0.9])
_VALLEYS = 40
_GAP_VALLEYS = 6
# The search stops when this many valleys in a row have failed to fit.
_PATIENCE = 4


def find_branches(slab: Slab, fringes: Fringes, inputs: Inputs, options: Options) -> list[Fit]:
    """The distinct minima, fitted to a few hundred of the readings, best first."""
    require_searchable(slab, fringes.frequency.max(), fringes.length.max())
    few, more = (fringes.at(fringes.spread(count)) for count in (_SCAN_READINGS, _FIT_READINGS))
    starts = _polished(slab.gapless, few, _valleys(slab.gapless, few, search_top(options)))
    if slab.gap:
        starts = [
            eps for start in starts[:_GAP_VALLEYS] for eps in _with_gap(slab.coarse, few, start)
        ]
        misfit = _amplitude_misfit(few, few.model(slab.coarse, np.array(starts)))
        starts = _polished(slab.coarse, few, np.take(starts, np.argsort(misfit)[:_GAP_VALLEYS]))
    fits: list[Fit] = []
    failures = 0
    for start in starts:
        fit = fit_branch(slab.coarse, more, start, inputs)
        best = min((other.score for other in fits), default=np.inf)
        failures = failures + 1 if fit.score > best + 2 * DECISIVE else 0
        if fit.eps.real > LOWEST_EPS:
            fits.append(replace(fit, score=fit.score + _gain_penalty(fit)))
        if failures == _PATIENCE:
            break
    distinct: list[Fit] = []
    for fit in sorted(fits, key=lambda fit: fit.score):
        if not any(_same(fit, other) for other in distinct):
            distinct.append(fit)
    if not distinct:
        raise InputError("No material with ε′ of 1 or more fits the powers. Check the lengths.")
    return distinct


def _amplitude_misfit(fringes: Fringes, power: Floats) -> Floats:
    """Amplitudes treat noise in proportion to the power and a noise floor about alike."""
    return ((np.sqrt(power) - np.sqrt(np.maximum(fringes.power, 0))) ** 2).sum(axis=-1)


def _valleys(slab: Slab, fringes: Fringes, top: float) -> Complexes:
    """The lowest local minima along ε′, each with its best tan δ."""
    grid = _eps_grid(slab, fringes, top)
    blocks = [
        _best_loss(slab, fringes, part) for part in np.array_split(grid, 1 + len(grid) // 128)
    ]
    eps, floor = (np.concatenate(column) for column in zip(*blocks, strict=True))
    padded = np.pad(floor, 1, constant_values=np.inf)
    valleys = np.flatnonzero((floor <= padded[:-2]) & (floor < padded[2:]))
    return eps[valleys[np.argsort(floor[valleys])[:_VALLEYS]]]


def _best_loss(slab: Slab, fringes: Fringes, real: Floats) -> tuple[Complexes, Floats]:
    """For each ε′, the complex ε that fits best and its misfit.

    Faint fringes show only if the loss is right, so the best of a coarse grid is refined.
    """
    misfit = _amplitude_misfit(
        fringes, fringes.model(slab, np.outer(real, 1 - 1j * _LOSS_TANGENTS))
    )
    best, floor = _LOSS_TANGENTS[misfit.argmin(axis=1)], misfit.min(axis=1)
    tangent, wanted = best, np.sqrt(np.maximum(fringes.power, 0))
    for _ in range(4):
        power = fringes.model(slab, real * (1 - 1j * np.outer([1, 1.01], tangent)))
        misfit = _amplitude_misfit(fringes, power[0])
        best, floor = np.where(misfit < floor, tangent, best), np.minimum(misfit, floor)
        amplitude, lossier = np.sqrt(power)
        slope = (lossier - amplitude) / 0.01
        step = (slope * (wanted - amplitude)).sum(axis=1) / ((slope**2).sum(axis=1) + 1e-100)
        tangent = tangent * np.exp(np.clip(step, -1, 1))
    return real * (1 - 1j * best), floor


def _eps_grid(slab: Slab, fringes: Fringes, top: float) -> Floats:
    """Steps of a fraction of a fringe's width, which narrows as the faces reflect more."""
    frequency, length = fringes.frequency.max(), fringes.length.max()
    coarse = np.geomspace(1, top, 400)
    phase = slab.phase(frequency, coarse, length)
    steps = np.diff(phase) * np.maximum(phase[1:] / phase[0], 3) + np.diff(np.log(coarse)) / 0.02
    position = np.append(0, np.cumsum(steps))
    return np.interp(np.arange(position[-1]), position, coarse)


def _polished(slab: Slab, fringes: Fringes, starts: Complexes | list[complex]) -> list[complex]:
    """The minima nearest `starts`, by rising misfit."""
    power, nothing = np.maximum(fringes.power, 0), np.zeros((len(fringes), 1))
    errors = Errors(
        0.01 * np.sqrt(power + 0.1 * power.mean()), fringes.piece, nothing[:, 0], nothing
    )
    minima = np.array([descend(slab, fringes, complex(s), errors, steps=10) for s in starts])
    minima = minima[np.unique(np.round(np.log(minima), 4), return_index=True)[1]]
    misfit = (((fringes.model(slab, minima) - fringes.power) / errors.noise) ** 2).sum(axis=1)
    return minima[np.argsort(misfit)].tolist()


def _with_gap(slab: Slab, fringes: Fringes, apparent: complex) -> list[complex]:
    """The two best values of ε near one that fits without the gap."""
    few = fringes.at(fringes.spread(16))
    eps = apparent * slab.gap_factors(few.frequency.max(), few.length.max(), apparent.real)
    misfit = np.pad(_amplitude_misfit(few, few.model(slab, eps)), 1, constant_values=np.inf)
    valleys = np.flatnonzero((misfit[1:-1] <= misfit[:-2]) & (misfit[1:-1] < misfit[2:]))
    return eps[valleys[np.argsort(misfit[1:-1][valleys])[:2]]].tolist()


def _gain_penalty(fit: Fit) -> float:
    """A passive sample has no gain, though a wrong power scale can make it seem to."""
    return min(max(fit.eps.imag, 0) ** 2 / fit.covariance[1, 1], 3 * DECISIVE)


def _same(one: Fit, other: Fit) -> bool:
    difference = np.array([(one.eps - other.eps).real, (one.eps - other.eps).imag])
    within = all(difference @ np.linalg.solve(f.covariance, difference) < 1 for f in (one, other))
    return within or abs(one.eps - other.eps) < 1e-4 * abs(one.eps)
