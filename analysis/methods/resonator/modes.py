"""Which mode each empty resonance is, and the resonator that it makes of the stated one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

import numpy as np

from ....models.constants import SPEED_OF_LIGHT
from ....models.errors import InputError
from ....models.resonators.cavity import Box, Cylinder
from ....models.resonators.geometry import Geometry, Numbers
from ....models.resonators.hemisphere import Hemisphere
from ....models.resonators.resonator import Resonator
from ...findings import Finding, warning
from ...quantities import format_frequency, format_length
from ...records import Resonance
from ...uncertainty import rounded

PER_HERTZ = 2 * np.pi / SPEED_OF_LIGHT
_FREE_SIZE = {"cylinder": "diameter", "box": "length", "open": "spacing"}
# A cavity's order may be this far from a whole one. Further off, it is another mode.
_LOOSEST_ORDER = {"cylinder": 0.08, "box": 0.35, "open": 0.5}
# Couplers and machining detune a cavity by less than this share of its free size.
_USUAL_DETUNING = 0.02
# A spacing is measured to this (m), and empty resonances of one spacing agree to this many orders.
U_SPACING, _SAME_SPACING = 2e-4, 0.02
# A resonance so many times off its mode has a wrong unit.
_UNIT_SLIP = 8
_ORDERS_TRIED = np.arange(-6, 7)
# Drift can put a rod's resonance this share above the empty one.
_SLACK = 1e-3
# Within this share of half the radius of curvature, transverse modes meet the fundamental.
_NEAR_DEGENERATE = 0.02
# A beam is paraxial from about this radius, in wavelengths.
_NARROWEST_BEAM = 1.0


@dataclass(frozen=True, eq=False)
class EmptyMode:
    """The `readings` of the empty resonance of this `order`, which is uncertain by `u_order`."""

    order: int
    u_order: float
    readings: Sequence[Resonance]

    @property
    def frequency(self) -> float:
        return fmean(each.frequency for each in self.readings)

    @property
    def q(self) -> float | None:
        known = [1 / each.q for each in self.readings if each.q]
        return 1 / fmean(known) if known else None

    def spread(self, name: str) -> float:
        """Of the repeated readings of "frequency" or "q", as a share."""
        values = [value for each in self.readings if (value := getattr(each, name))]
        return stdev(values) / fmean(values) if len(values) > 1 else 0.0


def geometry_of(resonator: Resonator) -> Geometry:
    """As stated."""
    return {"cylinder": Cylinder, "box": Box, "open": Hemisphere}[resonator.shape](*resonator.sizes)


def nearest_order(resonator: Resonator, frequency: float) -> int:
    """Of the empty mode that can hold a sample, and lies nearest this `frequency`."""
    order = float(geometry_of(resonator).order(PER_HERTZ * frequency))
    if resonator.shape == "box":
        return 2 * int(order // 2) + 1
    return max(round(order), 1) if resonator.shape == "open" else 1


def distance_from_mode(resonator: Resonator, frequency: float) -> float:
    """In orders, over the most that the empty resonator of the stated size could be off."""
    order = geometry_of(resonator).order(PER_HERTZ * frequency)
    return abs(order - nearest_order(resonator, frequency)) / _LOOSEST_ORDER[resonator.shape]


def empty_modes(
    resonator: Resonator, empties: Sequence[Resonance], u_spacing: float
) -> list[EmptyMode]:
    """The `empties` by mode. An open resonator's spacing tells their orders, to `u_spacing`."""
    for each in empties:
        if distance_from_mode(resonator, each.frequency) > 1:
            raise no_such_mode(resonator, each.frequency)
    frequency = np.array([each.frequency for each in empties])
    orders, u_order = [nearest_order(resonator, each) for each in frequency], 0.0
    if resonator.shape == "open":
        orders, u_order = _open_orders(resonator, PER_HERTZ * frequency, orders[0], u_spacing)
    alike: dict[int, list[Resonance]] = defaultdict(list)
    for order, each in zip(orders, empties, strict=True):
        alike[order].append(each)
    return [EmptyMode(order, u_order, alike[order]) for order in sorted(alike)]


def mode_for(sample: Resonance, modes: Sequence[EmptyMode], resonator: Resonator) -> EmptyMode:
    """A rod lowers its mode's frequency. Under a slab any mode serves, and the nearest best."""
    if not resonator.takes_rod:
        return min(modes, key=lambda mode: abs(mode.frequency - sample.frequency))
    mode = next((x for x in modes if x.frequency * (1 + _SLACK) > sample.frequency), None)
    if mode is None:
        raise InputError(
            f"{sample.sample!r} resonates at {format_frequency(sample.frequency)}, above the empty "
            f"cavity's {format_frequency(modes[-1].frequency)}, but a dielectric rod lowers the "
            "frequency. Check which reading is the empty one, and that both are of one mode."
        )
    return mode


def no_such_mode(resonator: Resonator, frequency: float) -> InputError:
    order = nearest_order(resonator, frequency)
    expected = rounded(geometry_of(resonator).wavenumber(order) / PER_HERTZ, 5)
    name, hint = "TM010", "Give its inner diameter, not the radius, and then its height"
    if resonator.shape == "box":
        name = f"TE10{order}"
        hint = "Check its width, height and length. A mode of even order has no field at the rod"
    if not 1 / _UNIT_SLIP < frequency / expected < _UNIT_SLIP:
        hint = "Check the units of the frequency and of the sizes"
    return InputError(
        f"The empty {resonator.name} resonates at {format_frequency(frequency)}, but its {name} "
        f"lies at {format_frequency(expected)}. {hint}."
    )


def size_findings(resonator: Resonator, modes: Sequence[EmptyMode]) -> Iterator[Finding]:
    """If the stated sizes and the empty resonances disagree, or make a poor resonator."""
    stated = geometry_of(resonator)
    size, name = stated.free_size, _FREE_SIZE[resonator.shape]
    fitted = [stated.tuned(PER_HERTZ * x.frequency, x.order).free_size for x in modes]
    worst = max(fitted, key=lambda each: abs(each - size))
    half_wave = np.pi / (PER_HERTZ * modes[0].frequency)
    if abs(worst - size) > (_USUAL_DETUNING * size if resonator.takes_rod else half_wave / 4):
        yield warning(
            "resonator-size",
            f"The empty resonance calls for a {name} of {format_length(rounded(worst, 5))}, which "
            f"was used in place of {format_length(size)}. Check the sizes in `resonator`.",
        )
    if resonator.takes_rod:
        return
    if np.ptp(fitted) > _SAME_SPACING * half_wave:
        yield warning(
            "empty-modes-disagree",
            "The empty resonances do not fit one spacing. One may be a transverse mode, or the "
            "mirror was moved: each sample must be read at the spacing of its own empty reading.",
        )
    beam = float(Hemisphere(*resonator.sizes).beam_radius(np.pi / half_wave))
    if beam < _NARROWEST_BEAM * 2 * half_wave:
        yield warning(
            "beam-narrow",
            f"At {format_frequency(rounded(modes[0].frequency, 4))} the beam's radius is only "
            f"{beam / (2 * half_wave):.2g} wavelengths, so its equation is rougher than the "
            "uncertainty allows for. Use a higher frequency, or a larger resonator.",
        )
    if abs(2 * size / resonator.sizes[0] - 1) < _NEAR_DEGENERATE:
        yield warning(
            "modes-coincide",
            "At a spacing of half the radius of curvature, transverse modes coincide with the "
            "fundamental and pull its frequency and Q. Set the spacing near 0.6 of the radius.",
        )


def _open_orders(
    resonator: Resonator, k: Numbers, nearest: int, u_spacing: float
) -> tuple[list[int], float]:
    """The orders of the spacing that suits the stated one and all of `k`, and their doubt."""
    stated = geometry_of(resonator)
    tried = nearest + _ORDERS_TRIED[nearest + _ORDERS_TRIED > 0]
    with np.errstate(invalid="ignore"):
        spaced = stated.tuned(k[0], tried[:, None])
        orders, off = spaced.order(k), spaced.free_size[:, 0] - stated.free_size
    # A spacing that suits no order was measured less well than was claimed.
    cost = (off / max(u_spacing, abs(off[tried == nearest][0]), 1e-9)) ** 2
    # One reading that is a transverse mode must not decide.
    cost += np.sum(4 * np.log1p(((orders - orders.round()) / (_SAME_SPACING / 10)) ** 2), axis=1)
    best = int(np.nanargmin(cost))
    weights = np.nan_to_num(np.exp((cost[best] - cost) / 2))
    u_order = np.average((tried - tried[best]) ** 2, weights=weights) ** 0.5
    return orders[best].round().astype(int).tolist(), round(float(u_order), 3)
