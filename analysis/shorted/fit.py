"""Least squares for many starting points at once."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Complexes, Floats
from ..standing_wave.arrowhead import triangular
from .model import EPS, TAN, Model
from .roots import phase_length

# Unknowns with no prior get this weight in each step, so that one which no reading shows stays put.
STEADYING = 0.1
# Where the readings say little, noise would otherwise carry ε′ down without end.
_LOWEST_EPS = 0.5
_CELLS = 300_000


@dataclass(frozen=True, eq=False)
class Fits:
    """For each fit: the `model`'s `unknowns`, their `covariance`, and χ² with the priors."""

    model: Model
    unknowns: Floats
    covariance: Floats
    chi_squared: Floats

    def __len__(self) -> int:
        return len(self.unknowns)

    def __getitem__(self, index: Floats | list[int]) -> "Fits":
        arrays = (self.unknowns, self.covariance, self.chi_squared)
        return Fits(self.model, *(array[index] for array in arrays))

    @property
    def eps(self) -> Floats:
        return np.exp(self.unknowns[:, EPS])

    @property
    def tan_delta(self) -> Floats:
        return self.unknowns[:, TAN]

    @property
    def spread(self) -> Floats:
        """Standard uncertainties of the unknowns."""
        return np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2))

    @property
    def permittivity(self) -> Complexes:
        """Of each fit at each load."""
        return self.model.permittivity(self.model.knobs(self.unknowns))

    def under(self, model: Model, steps: int = 40) -> "Fits":
        """These fits carried on under another `model`."""
        return descend(model, model.adopting(self.model, self.unknowns), steps)

    def distinct(self) -> "Fits":
        """The best fit of each branch, by rising χ²."""
        loads, spread, kept = self.model.data.loads, self.spread[:, :2], []
        radians = np.max(phase_length(loads.frequency, 1.0, loads.length)) * np.sqrt(self.eps)
        for i in np.argsort(self.chi_squared):
            apart = abs(self.unknowns[kept, :2] - self.unknowns[i, :2])
            close = (apart < 4 * np.minimum(spread[kept], spread[i]) + 1e-6).all(axis=1)
            if not np.any(close & (abs(radians[kept] - radians[i]) < 1)):
                kept.append(i)
        return self[kept]


def descend(model: Model, start: Floats, steps: int = 40, errors: Floats | None = None) -> Fits:
    """Gauss–Newton from each row of `start`. `errors` are added to the whitened residuals.

    A step may raise χ², as the valleys are narrow and curved; the best point met is kept.
    """
    count = len(start)
    best = Fits(
        model, start.copy(), np.zeros((count, model.size, model.size)), np.full(count, np.inf)
    )
    unknowns, radius, active = start.copy(), np.full(count, 0.6), np.arange(count)
    for step_number in range(steps):
        if not active.size:
            break
        parts = np.array_split(
            active, min(len(active), 1 + len(active) * model.shifts.size // _CELLS)
        )
        solved = [
            _step(model, unknowns[part], None if errors is None else errors[part]) for part in parts
        ]
        cost, gain, step, covariance = map(np.concatenate, zip(*solved, strict=True))
        better = cost < best.chi_squared[active]
        improved = active[better]
        best.unknowns[improved], best.covariance[improved] = unknowns[improved], covariance[better]
        best.chi_squared[improved] = cost[better]
        size = _size(model, unknowns[active], step)
        radius[active] = np.where(
            better,
            np.minimum(1.5 * radius[active], 0.6),
            np.minimum(radius[active], size + 1e-9) / 2,
        )
        unknowns[active] += step * np.minimum(1, radius[active] / (size + 1e-300))[:, None]
        unknowns[:, EPS] = np.maximum(unknowns[:, EPS], np.log(_LOWEST_EPS))
        going = (gain > 1e-7 * (1 + 100 * cost)) & (radius[active] > 1e-7)
        if errors is None and step_number >= 2:
            going &= cost - gain < 10 * best.chi_squared.min() + 200
        active = active[going]
    return best


def _step(
    model: Model, unknowns: Floats, errors: Floats | None
) -> tuple[Floats, Floats, Floats, Floats]:
    """χ², its expected fall, the step, and the covariance."""
    weights = np.broadcast_to(
        np.diag(np.maximum(model.prior, STEADYING)), (len(unknowns), model.size, model.size)
    )
    priors = np.concatenate((weights, (unknowns * model.prior)[..., None]), axis=2)
    rows = np.concatenate((model.whitened(unknowns), priors), axis=1)
    if errors is not None:
        rows[..., -1] += errors
    triangle = triangular(rows)[:, : model.size]
    inverse, reach = np.linalg.inv(triangle[..., :-1]), triangle[..., -1:]
    cost, gain = np.sum(rows[..., -1] ** 2, axis=1), np.sum(reach**2, axis=(1, 2))
    return cost, gain, -(inverse @ reach)[..., 0], inverse @ inverse.mT


def _size(model: Model, unknowns: Floats, step: Floats) -> Floats:
    """About how far a step moves any load, in radians within its sample."""
    loads, change = model.data.loads, model.knobs(step)
    radians = phase_length(loads.frequency, np.exp(unknowns[:, [EPS]]), loads.length)
    relative = np.hypot(change["eps"] / 2 + change.get("length", 0), change.get("tan", 0) / 2)
    others = [
        abs(change[knob])
        for knob in ("eps", "length", "backing", "guide", "frequency")
        if knob in change
    ]
    return np.max(
        [np.maximum(radians, 2) * relative, *others, abs(change.get("walls", 0 * relative)) / 4],
        axis=(0, 2),
    )
