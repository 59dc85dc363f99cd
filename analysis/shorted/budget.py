"""The uncertainty of a fit by the GUM, source by source, and its check by Monte Carlo."""

import math
from collections import defaultdict

import numpy as np

from ...models.arrays import Floats
from ..result import BudgetLine, Estimate, MonteCarlo
from ..uncertainty import ranked, summarise_trials
from .fit import STEADYING, Fits, descend


def shares(fit: Fits) -> dict[str, Floats]:
    """Each source's part of the covariance of ε′ and tan δ, for a single `fit`."""
    model, noise = fit.model, fit.model.hypothesis.noise
    response = fit.covariance[0, :2] * [[fit.eps[0]], [model.data.has_loss]]
    by_reading = response @ model.whitened(fit.unknowns)[0, :, :-1].T @ model.data.whitening / noise
    parts: dict[str, Floats] = defaultdict(lambda: np.zeros((2, 2)))
    for source, errors in model.data.own.items():
        part = _square(by_reading @ errors)
        parts[source] += part
        if noise > 1:
            parts["scatter"] += part * (noise**2 - 1)
    for each, columns in zip(model.influences, model.columns, strict=True):
        if model.prior[columns].any():
            parts[each.source] += _square(response[:, columns])
    blind = _square(STEADYING * response[:, model.prior == 0])
    if np.any(blind.diagonal() > 0.01 * np.sum(list(parts.values()), axis=0).diagonal()):
        parts["insensitivity"] = blind
    if model.hypothesis.degree:
        knobs = model.knobs(fit.unknowns * model.unknowns("dispersion"))
        change = np.vstack((knobs["eps"] * fit.eps, knobs.get("tan", 0 * knobs["eps"])))
        parts["dispersion"] = _square(change) / change.shape[1]
    return dict(parts)


def budget(fit: Fits, parts: dict[str, Floats]) -> tuple[BudgetLine, ...]:
    """The ranked lines of these `parts`."""
    assumed = {each.source: each.assumed for each in fit.model.influences} | fit.model.data.assumed
    assumed |= {"scatter": "from the misfit", "dispersion": "spread over the band"}
    assumed["insensitivity"] = "the readings set no limit"
    return ranked(
        BudgetLine(
            source=source,
            assumed=assumed[source],
            u_eps=math.sqrt(part[0, 0]),
            u_tan_delta=math.sqrt(part[1, 1]) if fit.model.data.has_loss else None,
        )
        for source, part in parts.items()
    )


def estimate(eps: float, tan_delta: float | None, covariance: Floats) -> Estimate:
    """The record of a value and its 2×2 `covariance`."""
    u_eps, u_tan = math.sqrt(covariance[0, 0]), math.sqrt(covariance[1, 1])
    if tan_delta is None:
        return Estimate(eps=eps, tan_delta=None, u_eps=u_eps)
    correlation = min(max(float(covariance[0, 1]) / (u_eps * u_tan or 1), -1.0), 1.0)
    return Estimate(
        eps=eps, tan_delta=tan_delta, u_eps=u_eps, u_tan_delta=u_tan, correlation=correlation
    )


def estimates(fits: Fits) -> list[Estimate]:
    """Of each of the `fits`, from its own covariance."""
    lossy, found = fits.model.data.has_loss, []
    for eps, tan_delta, covariance in zip(fits.eps, fits.tan_delta, fits.covariance, strict=True):
        scaled = covariance[:2, :2] * np.outer([eps, 1], [eps, 1])
        found.append(estimate(float(eps), float(tan_delta) if lossy else None, scaled))
    return found


def monte_carlo(fit: Fits, trials: int) -> MonteCarlo:
    """Draw every reading and input about its value, and solve the full model again."""
    model, random = fit.model, np.random.default_rng(0)
    scale = np.append(np.ones(model.data.whitening.shape[0]), model.prior)
    results = []
    for batch in np.array_split(np.arange(trials), 1 + trials * len(scale) // 1_000_000):
        errors = random.standard_normal((len(batch), len(scale))) * scale
        results.append(
            descend(model, np.repeat(fit.unknowns, len(batch), 0), errors=errors).unknowns
        )
    log_eps, tan_delta = np.vstack(results)[:, :2].T
    return summarise_trials(np.exp(log_eps), tan_delta if model.data.has_loss else None)


def _square(errors: Floats) -> Floats:
    return errors @ errors.T
