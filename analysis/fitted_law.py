"""A dispersion law as a result holds it."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..models.arrays import Complexes, Floats
from ..models.dispersion import law_permittivity
from ..models.errors import require_positive

LawName: TypeAlias = Literal["debye", "cole-cole", "djordjevic-sarkar", "conductive"]

_STEP = 1e-6


@dataclass(frozen=True, kw_only=True)
class FittedLaw:
    """The law of this `name`, fitted to the readings.

    parameters: in SI units, each followed by its standard uncertainty under `u_` and its name.
    covariance: of the parameters, in their order.
    fits: false if the material departs from the law. Predictions then use the result's points.
    """

    name: LawName
    parameters: dict[str, float] = field(hash=False)
    covariance: tuple[tuple[float, ...], ...] = field(repr=False)
    fits: bool = True

    def permittivity(self, frequency: ArrayLike) -> Complexes:
        """ε′(1 − j tan δ) at each `frequency` (Hz)."""
        require_positive("frequency", frequency)
        return law_permittivity(self.parameters, frequency)


def parameter_names(law: FittedLaw) -> list[str]:
    return [name for name in law.parameters if not name.startswith("u_")]


def law_constants(law: FittedLaw, frequency: float) -> tuple[Floats, Floats]:
    """ε′, tan δ, μ′ and tan δμ at `frequency` (Hz), and their covariance."""
    require_positive("frequency", frequency)
    names, covariance = parameter_names(law), np.array(law.covariance)
    values = np.array([law.parameters[name] for name in names])
    steps = _STEP * (abs(values) + np.sqrt(abs(covariance.diagonal()))) + np.finfo(float).tiny
    moved = values + np.vstack((np.zeros(len(names)), np.diag(steps), -np.diag(steps)))
    named = dict(zip(names, moved.T, strict=True))
    eps, ones = law_permittivity(named, frequency), np.ones(len(moved))
    mu = (named.get("mu", ones), named.get("mu_tan_delta", 0 * ones))
    constants = np.array([np.real(eps), -np.imag(eps) / np.real(eps), *mu])
    above, below = np.split(constants[:, 1:], 2, axis=1)
    slopes = (above - below) / (2 * steps)
    # The parameters of a narrow band cancel, and rounding could leave a variance below zero.
    sizes, axes = np.linalg.eigh(slopes @ covariance @ slopes.T)
    return constants[:, 0], (axes * abs(sizes)) @ axes.T
