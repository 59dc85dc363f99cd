"""A rectangular or coaxial line, empty or filled, from scikit-rf's media."""

# scikit-rf annotates numbers as numbers.Number, which no type checker takes a float to be.
# pyright: reportArgumentType=false

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.constants import mu_0
from skrf import Frequency
from skrf.media import Coaxial, RectangularWaveguide

Waves = NDArray[np.complex128]


class Tube(NamedTuple):
    """A guide's width and height in metres, or if `coaxial` its outer and inner diameter."""

    wide: float
    narrow: float
    conductivity: float = math.inf
    coaxial: bool = False

    def wave(
        self, frequency: ArrayLike, eps: ArrayLike = 1.0, mu: ArrayLike = 1.0
    ) -> tuple[Waves, Waves]:
        """γ (1/m) and the wave impedance (Ω) at each rising `frequency`, with that filling."""
        band = Frequency.from_f(np.atleast_1d(frequency), unit="Hz")
        if not self.coaxial:
            size = {"a": self.wide, "b": self.narrow, "rho": 1 / self.conductivity}
            guide = RectangularWaveguide(band, **size, ep_r=eps, mu_r=mu, model="lomakin")
            return np.asarray(guide.gamma), np.asarray(guide.z0)
        # scikit-rf's coax has no μ, so the filling is added to the empty line's constants.
        empty = Coaxial(band, Dint=self.narrow, Dout=self.wide, sigma=self.conductivity)
        shape = math.log(self.wide / self.narrow) / math.tau
        gamma, z0 = np.asarray(empty.gamma), np.asarray(empty.z0)
        series = gamma * z0 / shape + 1j * band.w * mu_0 * (np.asarray(mu) - 1)
        shunt = gamma / z0 * shape * np.asarray(eps)
        impedance = np.sqrt(series / shunt)
        return series / impedance, impedance

    def metal(self, frequency: ArrayLike) -> Waves:
        """The surface impedance (Ω) of the walls."""
        return np.sqrt(2j * np.pi * np.atleast_1d(frequency) * mu_0 / self.conductivity)
