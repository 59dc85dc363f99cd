"""The uncertainty of a Fabry–Perot fit: by linear propagation, and by Monte Carlo."""

from dataclasses import replace

import numpy as np

from ....models.arrays import Floats
from ...result import MonteCarlo
from ...uncertainty import summarise_trials
from ..estimates import Share, constants
from ..slab import Slab
from ..sources import rounded_length
from .errors import PRIOR_READINGS
from .fit import Fit, fit_branch
from .inputs import Inputs


def input_shares(fit: Fit, inputs: Inputs) -> list[Share]:
    """Each input's part of the covariance of the real and imaginary part of ε."""
    gain, errors = fit.gain, fit.errors
    level, common = np.sqrt(np.mean(errors.noise**2)), gain @ errors.by_common
    lengths = inputs.u_lengths(fit.fringes)
    ends = " to ".join(dict.fromkeys(map(rounded_length, (lengths.min(), lengths.max()))))
    return [
        _share("noise", f"{level:.2g} rms, from the residuals", gain * _noise(fit)),
        _share("sample length", ends, errors.by_piece((gain * errors.by_length).T).T),
        _share("power scale", f"{inputs.u_scale * 100:.3g} %", common[:, :2]),
        *(_share(s.name, s.assumed, common[:, [i]]) for i, s in enumerate(inputs.sources, 2)),
    ]


def ripple_share(fit: Fit) -> Share:
    """What the noise's share lacks if the residuals ripple, so that neighbours count as one."""
    rest = (fit.errors.solve(fit.residual[:, None])[:, 0] * fit.errors.noise)[fit.fringes.order]
    correlation = rest[1:] @ rest[:-1] / (rest @ rest + 1e-6 * len(rest))
    significant = correlation > 3 / np.sqrt(len(rest))
    extra = min(2 * correlation / (1 - correlation), len(rest) / 4) if significant else 0.0
    effects = fit.gain * _noise(fit) * np.sqrt(extra)
    return _share("ripple", "from the residuals' correlation", effects)


def monte_carlo(slab: Slab, fit: Fit, inputs: Inputs, other: Floats, trials: int) -> MonteCarlo:
    """Fit readings simulated with every input drawn. `other` is a covariance to add to each."""
    random, slab, noise = np.random.default_rng(0), slab.coarse, _noise(fit)
    eps = random.multivariate_normal([0, 0], other, trials, check_valid="ignore").view(complex)
    for trial in range(trials):
        power = inputs.drawn(slab, fit.fringes, fit.eps, random) + random.normal(scale=noise)
        readings = replace(fit.fringes, power=power)
        eps[trial] += fit_branch(slab, readings, fit.eps, inputs, fit.errors.noise).eps
    return summarise_trials(*constants(eps).T)


def _share(name: str, assumed: str, effects: Floats) -> Share:
    return Share(name, assumed, effects @ effects.T)


def _noise(fit: Fit) -> Floats:
    """The noise, widened as Student's t for being itself estimated."""
    freedom = len(fit.residual) - 2 + PRIOR_READINGS
    return fit.errors.noise * np.sqrt(freedom / (freedom - 2))
