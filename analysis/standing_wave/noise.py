"""The noise of probe readings, estimated from the residuals of their fit."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ...models.arrays import Floats

_OUTLIER = 4.5
_LEAST_DRIFT = 0.003


@dataclass(frozen=True, eq=False)
class Residuals:
    """For every reading: its `scan`, its `residual`, the fit's `variance` there, and the `shapes`
    of the three kinds of noise: 1, the signal squared and its slope squared."""

    scan: Floats
    residual: Floats
    variance: Floats
    shapes: Floats


@dataclass(frozen=True, eq=False)
class Noise:
    """The variances `parts` of the floor, the fraction of the signal and the position.

    `factors` multiply them for each scan, and are 1 unless it is plainly noisier than the rest.
    `trust`, from 0 to 1, is each reading's weight against being an outlier.
    """

    parts: Floats
    factors: Floats
    trust: Floats

    def variance(self, fit: Residuals) -> Floats:
        """Of each reading."""
        return self.parts @ fit.shapes * self.factors[fit.scan]

    def updated(self, fit: Residuals, weight: Floats, least: Floats) -> "Noise":
        """One round of restricted maximum likelihood, after a fit with this `weight`."""
        free = np.maximum(1 - weight * fit.variance, 1e-6)
        parts, factors = self.parts, self.factors
        squares = self.trust * fit.residual**2
        for _ in range(12):
            variance = parts @ fit.shapes * factors[fit.scan]
            shares = parts[:, None] * fit.shapes / (parts @ fit.shapes)
            # Half a reading's worth of prior keeps a part that few readings show from vanishing.
            seen, expected = shares @ (squares / variance), shares @ (self.trust * free)
            parts = np.maximum(parts * np.clip((seen + 0.5) / (expected + 1e-3), 0.01, 4), least)
        pooled = parts @ fit.shapes
        chi_squared = np.bincount(fit.scan, squares / pooled)
        freedom = np.maximum(np.bincount(fit.scan, self.trust * free), 1)
        ratio = chi_squared / freedom
        if np.any(chdtrc(freedom, chi_squared / np.median(ratio + 1e-30)) < 1e-5):
            ratio = (chi_squared + 4 * ratio.min()) / (freedom + 4)
            factors = np.clip(ratio / np.median(ratio + 1e-30), 1e-2, 1e6)
        else:
            factors = np.ones_like(factors)
        variance = pooled * factors[fit.scan]
        # Each reading against the fit that the others would give.
        squared = fit.residual**2 / (free * (free * variance + fit.variance))
        return Noise(parts, factors, trust_in(squared / _OUTLIER**2))


def trust_in(squared: Floats) -> Floats:
    """The weight of readings whose residuals, over the limit for an outlier, have these squares."""
    return np.where(squared < 1e3, 1 / (1 + np.minimum(squared, 1e3) ** 4), 0)


def drift(gains: list[Floats]) -> float:
    """The standard deviation of the logarithm of the gain among the scans of one frequency.

    A steady gain tells the line's loss from the detector's offset, but only several scans can
    show that it is steady. One degree of freedom goes to that trade, and one to caution.
    """
    squares = sum(len(each) * np.var(each) for each in gains)
    freedom = sum(len(each) - 1 for each in gains) - 2
    return float(np.sqrt((squares + _LEAST_DRIFT**2) / max(freedom, 0.02)))


def quantisation(voltage: Floats) -> float:
    """The variance from the readout's step, if the readings show one."""
    steps = np.diff(np.unique(voltage))
    if len(steps) < 3:
        return 0.0
    multiples = steps / steps.min()
    return steps.min() ** 2 / 12 if np.allclose(multiples, multiples.round(), 0, 0.01) else 0.0


def redundancy(position: Floats, residual: Floats) -> float:
    """How many neighbouring readings count as one, as their residuals are correlated."""
    ordered = residual[np.argsort(position, kind="stable")]
    correlation = ordered[1:] @ ordered[:-1] / (ordered @ ordered + 1e-300)
    if correlation < 3 / np.sqrt(len(ordered)):
        return 1.0
    return min(float((1 + correlation) / (1 - correlation)), len(ordered) / 4)
