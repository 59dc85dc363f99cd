"""Generalised least squares of one complex ε on power readings."""

from dataclasses import dataclass, replace

import numpy as np

from ....models.arrays import Floats
from ..slab import Slab
from ..sources import Shift
from .errors import Errors, with_fitted_noise
from .fringes import Fringes
from .inputs import Inputs

_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Fit:
    """`fringes` are the readings at the fitted lengths, and `residual` is theirs less the model.

    `score` is −2 ln likelihood, to compare branches by.
    """

    eps: complex
    fringes: Fringes
    residual: Floats
    jacobian: Floats
    errors: Errors
    score: float

    @property
    def gain(self) -> Floats:
        """`[part, reading]`: how the real and imaginary part of `eps` follow the readings."""
        return self.covariance @ self.errors.solve(self.jacobian).T

    @property
    def covariance(self) -> Floats:
        """Of the real and imaginary part of `eps`, from `errors`."""
        return _inverse(self.jacobian.T @ self.errors.solve(self.jacobian))


def fit_branch(
    slab: Slab, readings: Fringes, start: complex, inputs: Inputs, noise: Floats | None = None
) -> Fit:
    """Fit ε from `start`, the lengths, and the `noise` unless it is given, by Gauss–Newton."""
    best = fit = _fit_at(slab, readings, start, inputs, noise)
    for _ in range(_ROUNDS):
        # ε and the lengths trade against each other, so they must move in the same step.
        step, errors = fit.gain @ fit.residual, fit.errors
        step /= max(1, np.hypot(*step) / abs(fit.eps) / 0.05)
        rest = errors.solve((fit.residual - fit.jacobian @ step)[:, None])
        stretch = np.clip(errors.by_piece(errors.by_length[:, None] * rest)[errors.piece, 0], -5, 5)
        before, fit = fit, _fit_at(slab, readings, fit.eps + complex(*step), inputs, noise, stretch)
        if abs(fit.score - before.score) < 0.02 and fit.score < best.score + 2:
            return fit
        best = min(best, fit, key=lambda one: one.score)
    return best


def _fit_at(
    slab: Slab,
    readings: Fringes,
    eps: complex,
    inputs: Inputs,
    noise: Floats | None,
    stretch: Floats | float = 0.0,
) -> Fit:
    """The linear model about `eps` and lengths that are `stretch` uncertainties too long."""
    fringes = readings.shifted(Shift(), stretch * inputs.u_lengths(readings))
    power, jacobian = fringes.linearised(slab, eps)
    errors = inputs.errors(slab.coarse, fringes, eps)
    # Adding the stretch's linear effect back keeps the errors centred on the stated lengths.
    fringes = replace(fringes, power=readings.power + stretch * errors.by_length)
    residual = fringes.power - power
    if noise is None:
        errors, prior = with_fitted_noise(errors, power, residual, jacobian)
    else:
        errors, prior = replace(errors, noise=noise), 0.0
    return Fit(eps, fringes, residual, jacobian, errors, errors.score(residual) + prior)


def descend(slab: Slab, fringes: Fringes, eps: complex, errors: Errors, steps: int = 40) -> complex:
    """The nearest minimum of χ² by Gauss–Newton. A step that makes it worse is cut back."""
    best, step = np.inf, 0j
    for _ in range(steps):
        power, jacobian = fringes.linearised(slab, eps + step)
        residual = fringes.power - power
        solved = errors.solve(np.column_stack((jacobian, residual)))
        chi_squared = residual @ solved[:, 2]
        if chi_squared >= best:
            step /= 3
        else:
            eps, gained, best = eps + step, best - chi_squared, chi_squared
            step = complex(*_inverse(jacobian.T @ solved[:, :2]) @ (jacobian.T @ solved[:, 2]))
            step /= max(1, abs(step / eps) / 0.1)
            if gained < 1e-5 * (1 + chi_squared / len(power)):
                break
        if abs(step) < 1e-9 * abs(eps):
            break
    return eps


def _inverse(information: Floats) -> Floats:
    """A direction that the readings do not fix gets a huge variance, not an error."""
    return np.linalg.inv(information + (1e-13 * np.trace(information) + 1e-100) * np.eye(2))
