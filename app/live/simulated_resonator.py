"""A virtual resonator, with samples and a band that suit it."""

import math

from ...analysis.fixture import Fixture
from ...analysis.methods.resonator.modes import PER_HERTZ, geometry_of, nearest_order
from ...bench.procedures.analyser.analyser_plan import Sweeps
from ...bench.procedures.resonator.resonator_plan import ResonatorPlan, ResonatorSample
from ...models.constants import SPEED_OF_LIGHT
from ...models.resonators.resonator import Resonator
from ...simulators.resonators.box import BoxCavity
from ...simulators.resonators.coupled import Coupled
from ...simulators.resonators.cylinder import CylinderCavity
from ...simulators.resonators.mirrors import Mirrors

# Rods, as shares of the cavity's width, and the band around the empty resonance to seek them in.
_RODS, _LOWEST, _HIGHEST = {"cylinder": (0.012, 0.02), "box": (0.035, 0.05)}, 0.85, 1.01
# An open resonator is used near this frequency (Hz), with slabs of these thicknesses (m).
_OPEN_HERTZ, _SLABS = 16e9, (1.1e-3, 2.6e-3)


def coupled(resonator: Resonator) -> Coupled:
    """The simulator's own model of it."""
    if resonator.shape == "cylinder":
        return Coupled(CylinderCavity(*resonator.sizes))
    if resonator.shape == "box":
        width, height, length = resonator.sizes
        return Coupled(BoxCavity(width, height, length, _order(resonator)))
    curvature, spacing = resonator.sizes
    return Coupled(Mirrors(curvature, spacing, _order(resonator)))


def resonator_plan(resonator: Resonator, points: int) -> ResonatorPlan:
    """Two samples, in a resonator with no holes."""
    order = _order(resonator)
    empty = float(geometry_of(resonator).wavenumber(order)) / PER_HERTZ
    if resonator.takes_rod:
        band = _LOWEST * empty, _HIGHEST * empty
        sizes = [
            {"diameter": round(share * resonator.sizes[0], 5)} for share in _RODS[resonator.shape]
        ]
    else:
        band = empty * (1 - 0.8 / order), empty * (1 + 0.8 / order)
        sizes = [{"length": length} for length in _SLABS]
    named = zip(("thin", "thick"), sizes, strict=True)
    return ResonatorPlan(
        fixture=Fixture(resonator=resonator, holes=0.0 if resonator.takes_rod else None),
        samples=tuple(ResonatorSample(name=name, **size) for name, size in named),
        sweep=Sweeps(start=round(band[0], -6), stop=round(band[1], -6), points=points),
    )


def _order(resonator: Resonator) -> int:
    mid_band = math.sqrt(2) * SPEED_OF_LIGHT / (2 * resonator.sizes[0])
    return nearest_order(resonator, mid_band if resonator.takes_rod else _OPEN_HERTZ)
