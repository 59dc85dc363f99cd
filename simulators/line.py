"""The slotted line: source, slot, probe, flange and load."""

import cmath
import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .config import Setup
from .flaws import chance, fit_of, phasor, wandered
from .media import Tube
from .samples import shorted_piece

_SCREW_PITCH = 0.5e-3  # m
# In widths of the guide: from the slot to the source, and an insert's holder from flange to short.
_FEED, _HOLDER = 10, 2


class Load(NamedTuple):
    """A sample's `length` (None for the bare short) and the air `backing` behind it, in metres."""

    length: float | None = None
    backing: float = 0.0


def detector_output(
    setup: Setup,
    load: Load,
    frequency: float,
    position: ArrayLike,
    *,
    power: float = 1.0,
    mounting: int = 0,
) -> NDArray[np.float64]:
    """The detector's voltage at each `position`, over that on a matched line at a `power` of 1.

    `mounting` counts the loads that came before: the source drifts from each to the next.
    """
    flaws, position = setup.flaws, np.asarray(position, float)
    drift, screw, coupling, period = _wear(setup, mounting)
    frequency *= 1 + flaws.frequency_drift * drift.imag
    place = position + (screw * np.exp(1j * math.tau * position / _SCREW_PITCH)).real
    seen = abs(_field(setup, load, frequency, place, mounting)) ** 2
    if flaws.harmonic:
        # A harmonic has many modes to choose from, so the gap's detail would mean nothing.
        gapless = replace(setup, flaws=replace(flaws, gap=0.0))
        seen += flaws.harmonic * abs(_field(gapless, load, 2 * frequency, place, mounting)) ** 2
    seen *= (1 + (coupling * np.exp(1j * math.tau * position / period)).real) ** 2
    output = (power * math.exp(flaws.power_drift * drift.real) * seen) ** (setup.detector_law / 2)
    return output / (1 + flaws.compression * output / 2**setup.detector_law)


def intrusion(setup: Setup, load: Load) -> float:
    """How far (m) a sample's front face stands before the plane of the reference short."""
    if not load.length or setup.mount != "insert":
        return 0.0
    return load.length + fit_of(setup.flaws, load.length)[1]


@lru_cache(maxsize=64)
def _wear(setup: Setup, mounting: int) -> tuple[complex, complex, complex, float]:
    """Power's and frequency's drift so far; the screw's error; the probe's, and its period."""
    flaws = setup.flaws
    return (
        complex(wandered(flaws, "power", mounting), wandered(flaws, "frequency", mounting)),
        flaws.screw * phasor(flaws, "screw"),
        flaws.probe_depth * phasor(flaws, "depth"),
        setup.width * chance(flaws, "bed").uniform(3, 12),
    )


def _field(
    setup: Setup, load: Load, frequency: float, position: NDArray[np.float64], mounting: int
) -> NDArray[np.complex128]:
    """The field at the probe, over that of the wave which leaves the source."""
    gamma, at_slot_end, at_source = _ends(setup, load, frequency, mounting)
    outward = position if setup.scale == "toward-source" else -position
    to_source = setup.travel - outward
    ahead = at_slot_end * np.exp(-2 * gamma * (setup.line_length + outward - _slot_end(setup)))
    behind = at_source * np.exp(-2 * gamma * to_source)
    loading = setup.probe_admittance * (1 + ahead) * (1 + behind) / 2
    return np.exp(-gamma * to_source) * (1 + ahead) / (1 - ahead * behind + loading)


def _slot_end(setup: Setup) -> float:
    """From the reference short (m): half way to the nearest that the probe comes."""
    return (setup.line_length - (setup.travel if setup.scale == "toward-short" else 0)) / 2


@lru_cache(maxsize=1024)
def _ends(
    setup: Setup, load: Load, frequency: float, mounting: int
) -> tuple[complex, complex, complex]:
    """γ (1/m) in the slot, and the reflections that it sees toward the load and the source."""
    flaws, tube = setup.flaws, Tube(setup.width, setup.height, setup.conductivity)
    gamma, eps = tube.wave(frequency)[0].item(), setup.eps * (1 - 1j * setup.tan_delta)
    face = shorted_piece(tube, flaws, frequency, eps, load.length or 0.0, load.backing).item()
    holder = _HOLDER * setup.width if setup.mount == "insert" else 0.0
    flange = flaws.flange * phasor(flaws, "flange")
    flange += flaws.remounting * phasor(flaws, "remounting", mounting)
    seen = _past(flange, face * cmath.exp(-2 * gamma * (holder - intrusion(setup, load))))
    seen *= 10 ** (-flaws.flange_loss / 10) * cmath.exp(-2 * gamma * (_slot_end(setup) - holder))
    source = flaws.source_match * phasor(flaws, "source")
    return (
        complex(gamma.real, gamma.imag / (1 + flaws.slot)),
        _past(flaws.mismatch * phasor(flaws, "slot"), seen),
        source * cmath.exp(-2 * gamma * _FEED * setup.width),
    )


def _past(obstacle: complex, load: complex) -> complex:
    """Γ of a `load` seen through a lossless junction that alone reflects `obstacle`."""
    return (obstacle + load) / (1 + obstacle.conjugate() * load)
