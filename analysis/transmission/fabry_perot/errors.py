"""The covariance of power readings: noise, each piece's length, and errors common to many."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from ....models.arrays import Floats

# Before any reading is seen, the noise is taken as 1 %, with the weight of two readings.
_EXPECTED_NOISE = 0.01
PRIOR_READINGS = 2
# The noise is a floor plus a part in proportion to the power. These are the floor's shares.
_FLOORS = (1.0, 0.3, 0.1, 0.02)


@dataclass(frozen=True, eq=False)
class Errors:
    """Changes of the powers for one standard uncertainty.

    `noise` is independent from reading to reading, `by_length` from one `piece` to the next, and
    each column of `by_common` is one error common to many readings.
    """

    noise: Floats
    piece: Floats
    by_length: Floats
    by_common: Floats

    def at(self, index: Floats) -> "Errors":
        """Those of the readings with these indices."""
        columns = (self.noise, self.piece, self.by_length, self.by_common)
        return Errors(*(column[index] for column in columns))

    def solve(self, columns: Floats) -> Floats:
        """C⁻¹ `columns`, in time linear in the number of readings (Woodbury's identity)."""
        return self._inverse(columns)[0]

    def deviance(self, residual: Floats, jacobian: Floats) -> float:
        """−2 ln of the restricted likelihood, which allows for the two fitted constants."""
        columns = np.column_stack((jacobian, residual))
        solved, log_determinant = self._inverse(columns)
        normal = columns.T @ solved
        information = normal[:2, :2] + 1e-12 * np.trace(normal[:2, :2]) * np.eye(2)
        explained = normal[2, :2] @ np.linalg.pinv(information) @ normal[:2, 2]
        return normal[2, 2] - explained + log_determinant + np.linalg.slogdet(information)[1]

    def score(self, residual: Floats) -> float:
        """−2 ln likelihood of `residual`."""
        solved, log_determinant = self._inverse(residual[:, None])
        return float(residual @ solved[:, 0]) + log_determinant

    def by_piece(self, columns: Floats) -> Floats:
        """The sums of `columns` over the readings of each piece."""
        return np.column_stack([np.bincount(self.piece, column) for column in columns.T])

    def _inverse(self, columns: Floats) -> tuple[Floats, float]:
        weighted = np.column_stack((columns, self.by_common)) / self.noise[:, None] ** 2
        slope = (self.by_length / self.noise**2)[:, None]
        stiffness = 1 + self.by_piece(slope * self.by_length[:, None])
        moved = self.by_piece(weighted * self.by_length[:, None]) / stiffness
        solved, scales = np.hsplit(weighted - slope * moved[self.piece], [columns.shape[1]])
        capacity = np.eye(scales.shape[1]) + self.by_common.T @ scales
        solved = solved - scales @ np.linalg.solve(capacity, self.by_common.T @ solved)
        log_determinant = 2 * np.log(self.noise).sum() + np.log(stiffness).sum()
        return solved, float(log_determinant + np.linalg.slogdet(capacity)[1])


def with_fitted_noise(
    errors: Errors, power: Floats, residual: Floats, jacobian: Floats
) -> tuple[Errors, float]:
    """`errors` with the likeliest noise, and −2 ln of that noise's prior probability."""
    size = float(np.sqrt(np.mean(power**2))) + 1e-30

    def noisy(log_level: float, floor: float) -> Errors:
        shape = np.sqrt((floor * size) ** 2 + (1 - floor**2) * power**2)
        return replace(errors, noise=np.exp(log_level) * shape)

    def prior(log_level: float) -> float:
        return PRIOR_READINGS * (_EXPECTED_NOISE**2 * np.exp(-2 * log_level) + 2 * log_level)

    def cost(log_level: float, floor: float) -> float:
        # A few readings cannot show the noise's shape, and must not stake all on the weakest.
        caution = -np.log(floor)
        return noisy(log_level, floor).deviance(residual, jacobian) + prior(log_level) + caution

    fits = [
        minimize_scalar(cost, bounds=(-12, 3), args=(floor,), options={"xatol": 0.02})
        for floor in _FLOORS
    ]
    best = int(np.argmin([fit.fun for fit in fits]))
    return noisy(fits[best].x, _FLOORS[best]), prior(fits[best].x) - np.log(_FLOORS[best])
