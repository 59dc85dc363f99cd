"""The slotted line, built from scikit-rf's media and networks."""

# scikit-rf annotates numbers as numbers.Number, which no type checker takes a float to be.
# pyright: reportArgumentType=false

import cmath
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.constants import mu_0
from skrf import Frequency
from skrf.media import RectangularWaveguide

from .config import Setup

# A real port impedance (Ω), at which all definitions of the waves agree.
_PORT = 500.0


class Load(NamedTuple):
    """A sample's `length` (None for the bare short) and the air `backing` behind it, in metres."""

    length: float | None = None
    backing: float = 0.0


def probe_field(setup: Setup, load: Load, frequency: float, position: float) -> float:
    """The field at the probe, over that of the wave which leaves the matched source."""
    gamma, at_face = _termination(setup, load, frequency)
    outward = position if setup.scale == "toward-source" else -position
    to_face = setup.line_length + outward - intrusion(setup, load)
    incident = cmath.exp(-gamma * (setup.travel - outward))
    total = 1 + at_face * cmath.exp(-2 * gamma * to_face)
    return abs(incident * total / (1 + setup.probe_admittance * total / 2))


def intrusion(setup: Setup, load: Load) -> float:
    """How far (m) a sample's front face stands before the plane of the reference short."""
    return load.length if load.length and setup.mount == "insert" else 0.0


@lru_cache(maxsize=1024)
def _termination(setup: Setup, load: Load, frequency: float) -> tuple[complex, complex]:
    """The empty guide's propagation constant (1/m), and the reflection at the load's face."""
    air = _guide(setup, frequency, 1)
    metal = cmath.sqrt(2j * cmath.pi * frequency * mu_0 / setup.conductivity)
    network = air.load((metal - _PORT) / (metal + _PORT))
    if load.backing:
        network = air.line(load.backing, "m") ** network
    if load.length:
        filled = _guide(setup, frequency, setup.eps * (1 - 1j * setup.tan_delta))
        network = filled.line(load.length, "m") ** network
    s = network.s.item()
    impedance = _PORT * (1 + s) / (1 - s)
    z0 = np.asarray(air.z0).item()
    return np.asarray(air.gamma).item(), (impedance - z0) / (impedance + z0)


def _guide(setup: Setup, frequency: float, eps: complex) -> RectangularWaveguide:
    return RectangularWaveguide(
        Frequency.from_f([frequency], unit="Hz"),
        z0_port=_PORT,
        a=setup.width,
        b=setup.height,
        ep_r=eps,
        rho=1 / setup.conductivity,
        model="lomakin",
    )
