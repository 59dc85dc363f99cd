"""Half a guide wavelength as readings show it, for sheets that leave something to be inferred."""

import math
from collections.abc import Sequence

import numpy as np

from ...models.arrays import Floats
from ...models.constants import SPEED_OF_LIGHT
from ...models.metal_guide import Guide

# Minima closer than this share of the widest step between them are one minimum, read twice.
_SAME_MINIMUM = 0.15
# Minima further than this share of their spacing from their places are of no one wave.
_OFF_LATTICE = 0.1
# A minimum is found to about this share of the spacing, however well the readings agree.
_FINEST = 1 / 500
# A short's pattern is nearly a sinusoid; one that leaves more of the variance is not that.
_MOST_UNEXPLAINED = 0.2
_LEAST_POSITIONS, _MOST_POSITIONS = 10, 500
_MOST_PERIODS = 40


def spacing_of_minima(loads: Sequence[Floats]) -> tuple[float, float] | None:
    """The spacing that the minima of all `loads` share, and its standard uncertainty."""
    loads = [np.sort(minima) for minima in loads if len(minima) > 1]
    steps = np.concatenate([[], *map(np.diff, loads)])
    if not steps.any():
        return None
    steps = steps[steps > _SAME_MINIMUM * steps.max()]
    rough = np.median(steps / np.round(steps / steps.min()))
    orders = [np.append(0, np.cumsum(np.round(np.diff(minima) / rough))) for minima in loads]
    order, place = (np.concatenate([x - x.mean() for x in each]) for each in (orders, loads))
    spacing = float(order @ place / (order @ order))
    misfit = place - spacing * order
    if abs(misfit).max() > _OFF_LATTICE * spacing:
        return None
    scatter = math.sqrt(misfit @ misfit / max(len(misfit) - len(loads) - 1, 1))
    return spacing, max(scatter, _FINEST * spacing) / float(np.linalg.norm(order))


def period_of_scan(position: Floats, level: Floats) -> tuple[float, float] | None:
    """The period of a short's pattern, in the unit of `position`, and its standard uncertainty."""
    from scipy.optimize import least_squares

    distinct = len(np.unique(position))
    if distinct < _LEAST_POSITIONS or not np.ptp(level):
        return None
    span = np.ptp(position)
    along, level = (position - position.mean()) / span, (level - level.mean()) / level.std()

    def misfit(periods: float, harmonics: int, stride: int = 1) -> Floats:
        angles = math.tau * periods * np.outer(along[::stride], np.arange(1, harmonics + 1))
        basis = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
        return level[::stride] - basis @ np.linalg.lstsq(basis, level[::stride])[0]

    # From most of one period across the scan, up to three positions in each.
    trials = np.arange(0.7, min(distinct / 3, _MOST_PERIODS), 0.05)
    stride = math.ceil(len(along) / _MOST_POSITIONS)
    start = min(trials, key=lambda periods: np.square(misfit(periods, 1, stride)).sum())
    # A detector that is not quite square-law adds a second harmonic.
    fit = least_squares(lambda x: misfit(x[0], 2), [start])
    variance = 2 * fit.cost / (len(along) - 6)
    if variance > _MOST_UNEXPLAINED or start == trials[0]:
        return None
    period = float(span / fit.x[0])
    return period, period * math.sqrt(variance / np.square(np.asarray(fit.jac)).sum()) / float(
        fit.x[0]
    )


def spacing_at(frequency: float, guide: Guide) -> float:
    """Half the guide wavelength (m) at `frequency` (Hz)."""
    guide.require_propagating(frequency)
    return SPEED_OF_LIGHT / 2 / math.sqrt(frequency**2 - guide.cutoff_frequency**2)


def frequency_at(spacing: float, u_spacing: float, guide: Guide) -> tuple[float, float]:
    """The frequency (Hz) that gives minima this `spacing` (m), and its standard uncertainty."""
    along = SPEED_OF_LIGHT / 2 / spacing
    frequency = math.hypot(along, guide.cutoff_frequency)
    return frequency, along**2 / frequency * u_spacing / spacing
