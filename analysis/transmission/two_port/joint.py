"""One material from the points of all samples."""

from dataclasses import dataclass

import numpy as np

from ....models.arrays import Complexes, Floats
from ...uncertainty import INDEPENDENT_POINTS, birge_ratio, chance
from ..estimates import Share, outer, parts
from .sample import Sample

CALIBRATION = "calibration"
# Mean χ² of a part of the band, with two degrees of freedom, above which a constant does not fit.
_DISPERSIVE = 8.0


@dataclass(frozen=True, eq=False)
class Joint:
    """The mean `material`, made with `weights[sample][point]`, and its uncertainty.

    `disagreement` is the factor by which the samples scatter more than they should, or 1.
    """

    samples: list[Sample]
    weights: list[Floats]
    material: Complexes
    shares: list[Share]
    dispersive: bool
    disagreement: float


def combine(samples: list[Sample]) -> Joint:
    """The weighted mean of a constant material, or the plain mean of a dispersive one."""
    dispersive = any(_departure(sample, _weights(sample)) > _DISPERSIVE for sample in samples)
    within = [_weights(sample, plain=dispersive) for sample in samples]
    means = np.array([w @ sample.material for w, sample in zip(within, samples, strict=True)])
    variances = np.array([_own_variance(s, w) for s, w in zip(samples, within, strict=True)])
    between = 1 / (variances / np.mean(abs(parts(means)), axis=0).max() ** 2).sum(axis=1)
    between /= between.sum()
    material = between @ means
    weights = [share * w for share, w in zip(between, within, strict=True)]
    shares = _analyser_shares(samples, weights) + _source_shares(samples, weights)

    chi_squared = float(np.sum(parts(means - material) ** 2 / variances))
    freedom = variances[1:].size
    disagree = chance(chi_squared, freedom) < 0.01
    # Samples that disagree in different bands may well be right.
    bands = np.array([sample.faces.frequency[[0, -1]] for sample in samples])
    dispersive |= disagree and bands[:, 0].max() > bands[:, 1].min()
    if dispersive:
        points = np.concatenate([sample.material for sample in samples])
        spread = _mean(np.concatenate(weights), outer(points - material))
        shares.append(Share("dispersion", "the spread of the points", spread))
    elif disagree:
        scatter = outer(means - material).sum(axis=0) / (len(means) * (len(means) - 1))
        shares.append(Share("scatter of samples", "from their differences", scatter))
    ratio = birge_ratio(chi_squared, freedom) if disagree and not dispersive else 1.0
    return Joint(samples, weights, material, shares, bool(dispersive), ratio)


def _mean(weights: Floats, values: Floats) -> Floats:
    return np.tensordot(weights, values, 1)


def _variances(covariance: Floats) -> Floats:
    return np.diagonal(covariance, axis1=-2, axis2=-1)


def _weights(sample: Sample, plain: bool = False) -> Floats:
    usable = ~sample.ill_conditioned | sample.ill_conditioned.all()
    size = np.repeat(np.median(abs(sample.material), axis=0), 2)
    # The geometric mean of the two parts lets neither ε′ nor the loss decide alone.
    pairs = (_variances(sample.analyser) / size**2 + 1e-16).reshape(len(usable), -1, 2)
    relative = np.sqrt(pairs.prod(axis=2)).sum(axis=1)
    weights = usable / (1.0 if plain and not sample.ill_conditioned.all() else relative)
    return weights / weights.sum()


def _analyser_variance(sample: Sample, weights: Floats) -> Floats:
    steady = _mean(weights, sample.calibration + sample.excess)
    return _variances(_mean(weights**2, sample.noise) + steady)


def _own_variance(sample: Sample, weights: Floats) -> Floats:
    """Of each part of one sample's mean, from the errors that other samples do not share."""
    own = [parts(weights @ e) ** 2 for source, e in sample.effects.items() if not source.shared]
    rounding = (1e-7 * abs(weights @ sample.material[:, 0])) ** 2
    return _analyser_variance(sample, weights) + sum(own) + rounding


def _departure(sample: Sample, weights: Floats) -> float:
    """Mean χ² of the parts of the band about their common mean, for the worse of ε and μ."""
    used = np.flatnonzero(weights)
    chi_squared = []
    for band in np.array_split(used, min(len(used), 2 * INDEPENDENT_POINTS)):
        local = np.zeros_like(weights)
        local[band] = weights[band] / weights[band].sum()
        contrast = local - weights
        variance = (
            _analyser_variance(sample, local) + (1e-6 * abs(local @ sample.material[:, 0])) ** 2
        )
        variance += sum(parts(contrast @ effect) ** 2 for effect in sample.effects.values())
        chi_squared.append(parts(contrast @ sample.material) ** 2 / variance)
    return float(np.mean(chi_squared, axis=0).reshape(-1, 2).sum(axis=1).max())


def _analyser_shares(samples: list[Sample], weights: list[Floats]) -> list[Share]:
    """Noise averages down. Calibration errors may be alike at all points, so they do not."""
    weight = np.concatenate(weights)
    noise, calibration, excess = (
        np.concatenate([getattr(sample, name) for sample in samples])
        for name in ("noise", "calibration", "excess")
    )
    level = max(sample.faces.noise.max() for sample in samples)
    text = "; ".join(dict.fromkeys(sample.faces.calibration.text for sample in samples))
    return [
        Share("noise", f"{level:.2g}, from the sweep", _mean(weight**2, noise)),
        Share(CALIBRATION, text, _mean(weight, calibration)),
        Share("misfit", "from reflection against transmission", _mean(weight, excess)),
    ]


def _source_shares(samples: list[Sample], weights: list[Floats]) -> list[Share]:
    groups = {}
    for sample, weight in zip(samples, weights, strict=True):
        for source, effect in sample.effects.items():
            groups.setdefault(source.name, []).append((source, weight @ effect))
    shares = []
    for name, group in groups.items():
        sources, effects = zip(*group, strict=True)
        if sources[0].shared:
            effects = [np.sum(effects, axis=0)]
        text = ", ".join(dict.fromkeys(source.assumed for source in sources))
        shares.append(Share(name, text, outer(np.array(effects)).sum(axis=0)))
    return shares
