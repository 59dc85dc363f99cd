"""A result as a material: its constants and their covariance at any frequency."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from ...models.arrays import Floats
from ...models.errors import InputError, require_positive
from ...models.material import Material
from ..fitted_law import law_constants
from ..quantities import format_frequency
from ..result import Estimate, Point, Result

# How far outside the measured band, as a fraction, a frequency still counts as inside.
_BAND_MARGIN = 0.01
# A straight line between points is no guide this many times higher or lower than the nearest.
_FAR_BETWEEN = 1.3


class AmbiguousResultError(InputError):
    """Several permittivities fit the readings, so there is no one material to use."""


class MeasuredMaterial:
    """The constants (ε′, tan δ, μ′, tan δμ) of a `result`.

    They follow its law, if one fits; or else, if it is dispersive, a line between its points.
    `tan_delta` replaces the result's own, and is taken as exact; unknown loss needs it.
    """

    def __init__(self, result: Result, *, tan_delta: float | None = None) -> None:
        _require_usable(result, tan_delta)
        self._loss = result.loss if tan_delta is None else "measured"
        self._tan_delta = tan_delta
        self._measured = sorted({point.frequency for point in result.points})
        points = sorted(filter(self._is_usable, result.points), key=lambda point: point.frequency)
        groups = {f: list(group) for f, group in groupby(points, lambda point: point.frequency)}
        law = result.law
        self._law = cache(partial(law_constants, law)) if law and law.fits else None
        self._interpolated = result.dispersive and len(groups) > 1 and not self._law
        self.dispersive = self._interpolated or self._law is not None
        if self._interpolated:
            table = [self._pooled(group) for group in groups.values()]
        else:
            table = [self._constants(result)]
        self._frequencies = np.array(list(groups))
        self._means, self._covariances = (np.array(column) for column in zip(*table, strict=True))

    @property
    def uncertain(self) -> int:
        """How many of the four constants, counted from the first, carry an uncertainty."""
        return len(np.trim_zeros(np.einsum("fii->i", self._covariances), "b"))

    def at(self, frequency: float) -> Material:
        """The best passive estimate at `frequency` (Hz); `warnings` tells if that is a change."""
        return Material(*np.maximum(self._estimate(frequency)[0], 0).tolist())

    def constants(self, frequency: float, deviates: Floats) -> Floats:
        """The constants of `at`, moved by independent standard normal `deviates`."""
        mean, covariance = self._estimate(frequency)
        return np.maximum(mean, 0) + _triangular_root(covariance)[:, : len(deviates)] @ deviates

    def warnings(self, frequencies: ArrayLike) -> tuple[str, ...]:
        """What to know before using the material at these `frequencies` (Hz)."""
        asked = np.unique(np.asarray(frequencies, dtype=float))
        means = np.array([self._estimate(frequency)[0] for frequency in asked.tolist()])
        found = list(extrapolation_warnings(self._measured, asked, by_law=bool(self._law)))
        if self._interpolated:
            found += self._interpolation_warnings(asked)
        if self._loss == "upper-bound":
            found.append(
                "The measured tan δ is only an upper bound, and so is every predicted loss."
            )
        if self._loss == "unresolved":
            found.append(
                "The measured tan δ cannot be told from zero. Read each predicted loss as at most "
                "its value plus twice its uncertainty."
            )
        for index, name in ((1, "tan δ"), (3, "magnetic tan δ")):
            if (lowest := means[:, index].min()) < 0:
                found.append(
                    f"The measured {name} is negative ({lowest:.2g}), which no passive material "
                    "has. The prediction takes it as 0, with the same uncertainty."
                )
        return tuple(found)

    def _is_usable(self, point: Point) -> bool:
        loss_known = point.tan_delta is not None or self._tan_delta is not None
        return point.eps is not None and loss_known and not point.ill_conditioned

    def _constants(self, estimate: Estimate) -> tuple[Floats, Floats]:
        mu = 1.0 if estimate.mu is None else estimate.mu
        mean = np.array([estimate.eps, estimate.tan_delta or 0.0, mu, estimate.mu_tan_delta or 0.0])
        return self._with_given_loss(mean, _covariance(estimate))

    def _with_given_loss(self, mean: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        if self._tan_delta is not None:
            mean[1] = self._tan_delta
            covariance[1, :] = covariance[:, 1] = 0
        return mean, covariance

    def _pooled(self, points: list[Point]) -> tuple[Floats, Floats]:
        """Samples at one frequency. They share errors, so no better than the best of them."""
        means, covariances = (np.array(x) for x in zip(*map(self._constants, points), strict=True))
        variances = covariances[:, 0, 0]
        weights = 1 / variances if variances.all() else np.ones(len(points))
        mean = np.average(means, axis=0, weights=weights)
        scatter = np.average((means - mean) ** 2, axis=0, weights=weights)
        return mean, covariances[np.argmin(variances)] + np.diag(scatter)

    def _estimate(self, frequency: float) -> tuple[Floats, Floats]:
        """The constants at `frequency`, and their covariance."""
        require_positive("frequency", frequency)
        if self._law:
            return self._with_given_loss(*self._law(frequency))
        if not self._interpolated:
            return self._means[0], self._covariances[0]
        place = float(np.interp(frequency, self._frequencies, np.arange(len(self._means))))
        below = min(int(place), len(self._means) - 2)
        mean, covariance = (
            table[below] + (place - below) * (table[below + 1] - table[below])
            for table in (self._means, self._covariances)
        )
        return mean, covariance

    def _interpolation_warnings(self, asked: Floats) -> Iterator[str]:
        measured = np.array(self._measured)
        nearest = measured[np.abs(measured - asked[:, None]).argmin(axis=1)]
        if not np.isin(nearest, self._frequencies).all():
            yield (
                "The measurement is ill-conditioned at a frequency asked for, so the material "
                "comes from the nearest well-conditioned ones. Measure another sample length."
            )
        far = np.maximum(asked / nearest, nearest / asked) > _FAR_BETWEEN
        if (between := asked[far & (asked > measured[0]) & (asked < measured[-1])]).size:
            yield (
                f"Nothing was measured near {format_frequency(between[0])}, so the material there "
                "is a straight line between distant points. Analyse with a dispersion law."
            )


def extrapolation_warnings(
    measured: list[float], asked: ArrayLike, *, by_law: bool = False
) -> tuple[str, ...]:
    """A warning if any frequency `asked` for lies outside those `measured` (Hz)."""
    if not measured:
        return ()
    low, high = min(measured), max(measured)
    asked = np.atleast_1d(np.asarray(asked, dtype=float))
    distance = np.maximum(low / asked, asked / high) - 1
    if distance.max() <= _BAND_MARGIN:
        return ()
    band = " to ".join(dict.fromkeys(map(format_frequency, (low, high))))
    taken = (
        "The law is carried on to there, and the uncertainty does not allow for its failing."
        if by_law
        else "The material is taken to be the same there, though loss in particular may differ "
        "widely."
    )
    where = format_frequency(asked[distance.argmax()])
    return (f"{where} is outside the measured band ({band}). {taken}",)


def _require_usable(result: Result, tan_delta: float | None) -> None:
    if result.ambiguous:
        values = ", ".join(f"{candidate.eps:.4g}" for candidate in result.candidates)
        raise AmbiguousResultError(
            f"Several permittivities fit this measurement (ε′ = {values}), so nothing can be "
            "predicted. Measure another length or frequency, or reanalyse with `eps_near`."
        )
    if tan_delta is not None:
        Material(1.0, tan_delta)
    elif result.tan_delta is None:
        raise InputError(
            "The tan δ of this measurement is unknown, so no loss can be predicted. "
            "Measure the VSWR too, or assume a value with `tan_delta`."
        )


def _covariance(estimate: Estimate) -> Floats:
    if estimate.covariance is not None:
        return np.array(estimate.covariance)
    stated = (estimate.u_eps, estimate.u_tan_delta, estimate.u_mu, estimate.u_mu_tan_delta)
    u = np.array([value or 0.0 for value in stated])
    correlation = np.eye(4)
    correlation[0, 1] = correlation[1, 0] = estimate.correlation or 0.0
    return correlation * np.outer(u, u)


def _triangular_root(covariance: Floats) -> Floats:
    """Cholesky's factor, so that the first deviate alone moves ε′; exact constants allowed."""
    u = np.sqrt(np.diag(covariance))
    scale = np.where(u > 0, u, 1.0)
    correlation = covariance / np.outer(scale, scale)
    np.fill_diagonal(correlation, 1 + 1e-9)
    return u[:, None] * np.linalg.cholesky(correlation)
