"""The covariance of power readings: noise, each piece's length, and errors common to many."""

from dataclasses import dataclass, replace

import numpy as np

from ....models.arrays import Floats

# Before any reading is seen, the noise is taken as 1 %, with the weight of two readings.
_EXPECTED_NOISE = 0.01
PRIOR_READINGS = 2
# The noise is a floor plus a part in proportion to the power. These are the floor's shares.
_FLOORS = (1.0, 0.3, 0.1, 0.02)
_LEVELS = np.geomspace(3e-5, 10, 250)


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

    def deviances(self, residual: Floats, jacobian: Floats, levels: Floats) -> Floats:
        """−2 ln of the restricted likelihood, with the noise multiplied by each of `levels`.

        The fitted constants, the common errors and the lengths are all integrated out.
        """
        columns = np.column_stack((self.by_common, jacobian, residual)) / self.noise[:, None]
        slope, variance = (self.by_length / self.noise)[:, None], levels[:, None] ** 2
        stiffness, overlap = variance + self.by_piece(slope**2).T, self.by_piece(slope * columns)
        absorbed = np.tensordot(1 / stiffness, overlap[:, :, None] * overlap[:, None, :], 1)
        normal = (columns.T @ columns - absorbed) / variance[..., None]
        # The common errors have unit priors, and ε a nearly flat one.
        prior = np.diag([1.0] * self.by_common.shape[1] + [1e-6] * 2)
        information, pull = normal[:, :-1, :-1] + prior, normal[:, :-1, -1:]
        explained = (pull * np.linalg.solve(information, pull)).sum(axis=(1, 2))
        volume = np.linalg.slogdet(information)[1] + np.log(stiffness / variance).sum(axis=1)
        volume += 2 * np.log(self.noise).sum() + 2 * len(residual) * np.log(levels)
        return normal[:, -1, -1] - explained + volume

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
    size = np.sqrt(np.mean(power**2)) + 1e-30
    floors = np.array(_FLOORS)[:, None]
    shapes = np.sqrt((floors * size) ** 2 + (1 - floors**2) * power**2)
    # A few readings cannot show the noise's shape, and must not stake all on the weakest.
    prior = PRIOR_READINGS * ((_EXPECTED_NOISE / _LEVELS) ** 2 + 2 * np.log(_LEVELS)) - np.log(
        floors
    )
    costs = [
        replace(errors, noise=noise).deviances(residual, jacobian, _LEVELS) for noise in shapes
    ]
    shape, level = np.unravel_index(np.argmin(prior + costs), prior.shape)
    return replace(errors, noise=_LEVELS[level] * shapes[shape]), float(prior[shape, level])
