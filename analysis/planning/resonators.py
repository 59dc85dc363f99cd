"""Which rod or slabs to make for a resonator. A forecast is the inversion of computed readings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...models.constants import ETA_0
from ...models.errors import InputError, require_positive
from ...models.material import Material
from ...models.metals import surface_impedance
from ...models.resonators.cavity import Cavity, lost_to_holes
from ...models.resonators.hemisphere import Hemisphere
from ...models.units import Hertz, Metres
from ..findings import Finding, note, warning
from ..fixture import Fixture
from ..inversion import invert
from ..methods.resonator.modes import PER_HERTZ, geometry_of, nearest_order
from ..options import Options
from ..quantities import format_frequency, format_length
from ..records import EMPTY, Resonance
from ..result import BudgetLine, Result
from ..uncertainty import rounded

# Real resonators reach about this share of the Q of their metal.
_SHARE_OF_IDEAL_Q = 0.7
# A lower Q is too wide to fit, and in an open resonator runs into the transverse modes.
_LOWEST_Q = {True: 100.0, False: 2000.0}
# A rod that shifts the frequency further may meet another mode.
_LARGEST_SHIFT = 0.05
# Rods are tried from the first share of the cavity's width to the second, in so many steps.
_ROD_SHARES, _RODS = (0.01, 0.2), 12
_THINNEST_ROD = 2e-4
# Slabs are tried in these numbers of half waves. A whole number has no field at either face.
_HALF_WAVES = (1 / 8, 1 / 4, 1 / 2, 1, 2, 3, 4, 6)
# A thicker slab, as a share of the spacing, is beyond what the beam's equation was checked for.
_THICKEST_SLAB = 0.08
# A second slab is tried at these shares of the first, which no other branch fits too.
_SECOND_SLAB = (0.63, 0.77, 0.41)
# A slab must span so many radii of the beam.
_BEAM_RADII = 6
_OF_THE_RESONATOR = ("modes-coincide", "beam-narrow")


@dataclass(frozen=True, kw_only=True)
class PlannedSize:
    """A rod's diameter or a slab's thickness, its resonance, and what it would give alone."""

    size: Metres
    frequency: Hertz
    q: float
    u_eps: float
    u_tan_delta: float


@dataclass(frozen=True, kw_only=True)
class ResonatorPlan:
    """The `samples` to make, what they give together, and all the sizes that were `tried`."""

    empty_frequency: Hertz
    empty_q: float
    samples: tuple[PlannedSize, ...]
    u_eps: float
    u_tan_delta: float
    single_branch: bool
    budget: tuple[BudgetLine, ...] = field(repr=False)
    tried: tuple[PlannedSize, ...] = field(repr=False)
    findings: tuple[Finding, ...] = ()


def plan_resonator(
    material: Material,
    frequency: float | None,
    fixture: Fixture,
    options: Options,
    *,
    empty_q: float | None = None,
    limits: tuple[float | None, float | None] = (None, None),
) -> ResonatorPlan:
    """For the mode nearest to `frequency` (Hz), with sizes within the `limits` (m)."""
    bench = _Bench(material, frequency, fixture, options, empty_q)
    low, high = limits[0] or 0.0, limits[1] or math.inf
    if low > high:
        raise InputError("`shortest` is longer than `longest`. Swap them, or check the units.")
    sizes = sorted({min(max(rounded(size, 3 - bench.rod), low), high) for size in bench.sizes()})
    tried = [planned for size in sizes if (planned := bench.forecast(size))]
    if not tried:
        raise InputError(
            f"No sample from {format_length(sizes[0])} to {format_length(sizes[-1])} leaves "
            f"{fixture.name} a resonance that can be measured: it is too lossy, or too large. "
            "Plan without `resonator` to see which methods suit the material."
        )
    samples = [min(tried, key=lambda each: each.u_eps * each.u_tan_delta)]
    result = bench.invert(samples, hint=False)
    for share in _SECOND_SLAB if result.ambiguous else ():
        size = rounded(share * samples[0].size, 3)
        second = bench.forecast(size) if size >= low else None
        if second and not (result := bench.invert([*samples, second], hint=False)).ambiguous:
            samples.append(second)
            break
    single = not result.ambiguous
    result = result if single else bench.invert(samples, hint=True)
    return ResonatorPlan(
        empty_frequency=bench.empty.frequency,
        empty_q=bench.q,
        samples=tuple(samples),
        u_eps=result.u_eps or 0.0,
        u_tan_delta=result.u_tan_delta or 0.0,
        single_branch=single,
        budget=result.budget,
        tried=tuple(tried),
        findings=tuple(bench.findings(result, single=single, q_stated=empty_q is not None)),
    )


class _Bench:
    def __init__(
        self,
        material: Material,
        frequency: float | None,
        fixture: Fixture,
        options: Options,
        empty_q: float | None,
    ) -> None:
        resonator = fixture.resonator
        assert resonator is not None
        if frequency is None and resonator.shape != "cylinder":
            raise InputError(f"{resonator.name} has many modes. Choose one with `frequency`.")
        if material.eps <= 1:
            raise InputError("A resonator is planned for a material with ε′ above 1.")
        self.material, self.fixture, self.rod = material, fixture, resonator.takes_rod
        self.options = replace(options, eps_max=max(options.eps_max, 1.2 * material.eps))
        self.geometry, self.asked = geometry_of(resonator), frequency
        self.order = nearest_order(resonator, frequency or 1.0)
        self.k = float(self.geometry.wavenumber(self.order))
        self.q = self._usual_q() if empty_q is None else empty_q
        require_positive("empty resonator's Q", self.q)
        self.empty = Resonance(EMPTY, self.k / PER_HERTZ, self.q)

    def sizes(self) -> list[float]:
        geometry = self.geometry
        if isinstance(geometry, Cavity):
            sizes = np.geomspace(*_ROD_SHARES, _RODS) * geometry.narrowest
            return np.clip(sizes, _THINNEST_ROD, self.fixture.holes or np.inf).tolist()
        half_wave = np.pi / (self.k * self.material.eps**0.5)
        sizes = [count * half_wave for count in _HALF_WAVES]
        return [x for x in sizes if x < _THICKEST_SLAB * geometry.free_size] or sizes[:1]

    def forecast(self, size: float) -> PlannedSize | None:
        """None if the sample would leave no resonance to read."""
        geometry, eps = self.geometry, self.material.eps * (1 - 1j * self.material.tan_delta)
        if isinstance(geometry, Cavity) and self.fixture.holes:
            eps -= (eps - 1) * lost_to_holes(eps, size, self.fixture.holes, geometry.height)
        with np.errstate(all="ignore"):
            k = complex(geometry.loaded(self.order, eps, size))
            walls = geometry.wall_loss_ratio(self.k, k.real, eps, size) / self.q
        q, shift = 1 / float(2 * k.imag / k.real + walls), 1 - k.real / self.k
        too_far = self.rod and not 0 < shift < _LARGEST_SHIFT
        if too_far or not q > min(_LOWEST_Q[self.rod], self.q / 2):
            return None
        planned = PlannedSize(size=size, frequency=k.real / PER_HERTZ, q=q, u_eps=0, u_tan_delta=0)
        try:
            alone = self.invert([planned], hint=True)
        except InputError:
            return None
        return replace(planned, u_eps=alone.u_eps, u_tan_delta=alone.u_tan_delta)

    def invert(self, samples: Sequence[PlannedSize], *, hint: bool) -> Result:
        key = "diameter" if self.rod else "length"
        read = [Resonance(f"{x.size}", x.frequency, x.q, **{key: x.size}) for x in samples]  # type: ignore[arg-type]
        options = replace(self.options, eps_near=self.material.eps if hint else None)
        return invert([self.empty, *read], self.fixture, options)

    def findings(self, result: Result, *, single: bool, q_stated: bool) -> Iterator[Finding]:
        yield from (each for each in result.findings if each.code in _OF_THE_RESONATOR)
        if not single:
            yield warning(
                "several-branches", "Several branches will fit. Give `eps_near` to the inversion."
            )
        if result.loss != "measured":
            text = "This resonator cannot tell such a loss from zero. Use one of higher Q."
            yield warning("loss-unresolved", text)
        if self.asked and abs(self.empty.frequency / self.asked - 1) > _LARGEST_SHIFT:
            text = f"The nearest mode lies at {format_frequency(rounded(self.empty.frequency, 4))}."
            yield warning("mode-far", f"{text} A resonator measures only there.")
        if not q_stated:
            share = f"{100 * _SHARE_OF_IDEAL_Q:g} % of what the `walls` allow"
            yield note("q-assumed", f"The empty Q is taken as {share}. Give the real one as `q`.")
        if isinstance(self.geometry, Hemisphere):
            across = format_length(rounded(_BEAM_RADII * self.geometry.beam_radius(self.k), 2))
            yield note("slab-width", f"Make each slab at least {across} across, to cover the beam.")
        elif self.fixture.holes is None:
            text = "The rod's ends are allowed for as unknown. State `holes`, or 0mm, to do better."
            yield note("holes-effect", text)

    def _usual_q(self) -> float:
        conductivity = self.fixture.conductivity
        if conductivity is None or conductivity == math.inf:
            raise InputError("Name the metal of the `walls`, or give the empty resonator's `q`.")
        resistance = float(np.real(surface_impedance(self.k / PER_HERTZ, conductivity)))
        skin_depth = 2 * resistance / (ETA_0 * self.k)
        factor = self.geometry.wall_factor(self.k, 1.0, self.geometry.free_size / 100)
        return rounded(_SHARE_OF_IDEAL_Q / (skin_depth * factor), 2)
