"""Generalised least squares of one complex ε on power readings."""

from dataclasses import dataclass

import numpy as np

from ....models.arrays import Floats
from ..slab import Slab
from .errors import Errors, with_fitted_noise
from .fringes import Fringes
from .inputs import Inputs


@dataclass(frozen=True, eq=False)
class Fit:
    """`residual` is reading less model. `score` is −2 ln likelihood, to compare branches by."""

    eps: complex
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


def fit_branch(slab: Slab, fringes: Fringes, start: complex, inputs: Inputs) -> Fit:
    """Fit ε from `start`, and the noise from the residuals, in turn."""
    eps = start
    for rounds_left in (2, 1, 0):
        power, jacobian = fringes.linearised(slab, eps)
        errors = inputs.errors(slab.coarse, fringes, eps)
        residual = fringes.power - power
        errors, prior = with_fitted_noise(errors, power, residual, jacobian)
        moved = descend(slab, fringes, eps, errors) if rounds_left else eps
        if abs(moved - eps) < 1e-6 * abs(eps):
            break
        eps = moved
    return Fit(eps, residual, jacobian, errors, errors.score(residual) + prior)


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
