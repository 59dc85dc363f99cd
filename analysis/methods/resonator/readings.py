"""Resonances as a term. Each row reads how far the model's resonance lies from the measured one,
as a share of its frequency, and by how much their 1/2Q differ."""

import math
from abc import abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.constants import MU_0
from ....models.resonators.cavity import Box, Cavity, lost_to_holes
from ....models.resonators.geometry import Geometry, Numbers
from ....models.resonators.hemisphere import Hemisphere
from ...estimation.terms import OUT_OF_TOLERANCE, Input, Knobs, Rows, Starts, spread_out
from ...fixture import Fixture
from ...options import Options
from ...records import Resonance
from ...uncertainty import allowance, is_ordinary, stated_or, u_length
from ..holder import LENGTH_DOUBTS, show_length, show_percent
from ..measurement import Readings, Shown, named_pieces
from .modes import PER_HERTZ, EmptyMode, geometry_of

# A frequency is read to this share of its resonance's width, or of itself if that is unknown; and
# a Q to this share. No reading is taken as better than the last.
_U_OF_WIDTH, _U_FREQUENCY, _U_Q, _FLOOR = 0.02, 2e-6, 0.02, 1e-9
# The allowances. Copper detunes by this much in 0.6 K; contacts and couplings change Q by this.
_DRIFT, _Q_ON_REMOUNTING = 1e-5, 0.01
# Of the change in the walls' loss, as they are not alike everywhere.
_U_WALL_CHANGE = 0.2
# Drawn and turned rods are this far (m) from round and straight, and slabs from flat.
_ROUNDNESS, _FLATNESS = 5e-6, 3e-6
# Of ε′ from the equations alone, and with air in place of a vacuum; of a rod's ε − 1 from couplers
# and from standing off centre.
_U_EQUATION, _U_AIR, _U_FIELD = 1e-4, 4e-4, 2e-3
# Of the correction for holes, as a share of it.
_U_HOLES = 0.1
# The angular terms that a box's equation drops cost about this times ε′²(diameter/width)⁴.
_ANGULAR_TERMS = 0.01
_U_WIDTH, _U_CURVATURE = 1e-3, 0.01
# So many standard uncertainties are no chance.
_CLEARLY = 3
_ROWS_THAT_START, _NEWTON_STEPS = 4, 8


class ResonatorReadings(Readings):
    """The `loaded` resonances, each with one of the empty `modes` and its sample's size (m)."""

    def __init__(
        self,
        loaded: Sequence[Resonance],
        modes: Sequence[EmptyMode],
        sizes: Sequence[float],
        fixture: Fixture,
        options: Options,
    ) -> None:
        assert fixture.resonator is not None
        self.fixture, self.options, self.resonator = fixture, options, fixture.resonator
        self.loaded, self.modes = loaded, modes
        self.stated, self.size = geometry_of(self.resonator), np.array(sizes)
        self.samples, self.length = [each.sample for each in loaded], self.size
        frequency = np.array([each.frequency for each in loaded])
        self.k = PER_HERTZ * frequency
        self.empty_k = PER_HERTZ * np.array([mode.frequency for mode in modes])
        self.order = np.array([mode.order for mode in modes])
        self.has_q = np.array([bool(x.q and m.q) for x, m in zip(loaded, modes, strict=True)])
        self.loss, self.empty_loss = (
            self.has_q / np.array([x.q or math.inf for x in each]) for each in (loaded, modes)
        )
        self.pieces: list[Hashable] = list(named_pieces(self.resonator, self.samples, sizes))
        self.rows = Rows(
            frequency=frequency,
            piece=self.pieces,
            block=np.arange(len(loaded)),
            reach=np.column_stack([self.reach(), np.where(self.has_q, self.loss / 2, 1)]),
            read=np.column_stack([np.ones_like(self.has_q), self.has_q]),
            sees_loss=self.has_q,
        )
        self.doubts = OUT_OF_TOLERANCE * is_ordinary(options)
        self.corrections = (
            {"walls' loss with the sample": {"wall change": -1.0}} if self.has_q.any() else {}
        )
        self.inputs = [*self._reading_inputs(), *self.own_inputs()]

    @abstractmethod
    def reach(self) -> Floats:
        """How far each frequency could be from the model's, as a share."""

    @abstractmethod
    def own_inputs(self) -> Iterator[Input]:
        """Those of the sample's size and the resonator's shape."""

    @abstractmethod
    def turned(self, eps: Complexes, knobs: Knobs, at: Floats) -> tuple[Geometry, Complexes]:
        """The resonator as the knobs leave it, and the permittivity that its equation sees."""

    def detuning(self, eps: Complexes, knobs: Knobs, at: Floats) -> Complexes:
        """Both readings of the rows `at`, as one complex number."""
        size = self.size[at] * np.exp(np.clip(knobs.get("size", 0.0) / self.size[at], -5, 5))
        geometry, seen = self.turned(eps, knobs, at)
        change = geometry.wall_loss_ratio(self.empty_k[at], self.k[at], seen, size) - 1
        walls = self.empty_loss[at] * np.exp(knobs.get("empty q", 0.0))
        walls = walls * (1 + change * (1 + knobs.get("wall change", 0.0)))
        return geometry.detuning(self.k[at] * (1 + 0.5j * (self.loss[at] - walls)), seen, size)

    def misfit(self, eps: Complexes, mu: Complexes, knobs: Knobs, at: Floats) -> Floats:
        detuning = self.detuning(eps, knobs, at)
        return np.stack([np.real(detuning), np.imag(detuning)], axis=-1)

    def starts(self, eps_max: float, magnetic: bool) -> list[Starts]:
        rows = spread_out(len(self.k), _ROWS_THAT_START)
        return [Starts(np.concatenate([self.roots(row, eps_max) for row in rows]))]

    def shown(self) -> Shown:
        shift, ones = (self.k - self.empty_k) / PER_HERTZ, np.ones(len(self.k))
        size = "Rod diameter (mm)" if self.resonator.takes_rod else "Slab thickness (mm)"
        return Shown(
            ["Frequency shift (MHz)", "1000 / unloaded Q"],
            np.column_stack([shift / 1e6, 1e3 * self.loss]),
            np.column_stack([self.rows.frequency / 1e6, 2e3 * ones]),
            against=(size, 1e3 * self.size) if len(set(self.order)) == 1 else None,
        )

    def all_roots(self, eps_max: float) -> list[tuple[float, ...]]:
        roots = (np.real(self.roots(row, eps_max)) for row in range(len(self.k)))
        return [tuple(each[(each >= 1) & (each <= eps_max)].tolist()) for each in roots]

    def roots(self, row: int, eps_max: float) -> Complexes:
        """The permittivities that one row allows, from the lossless ones."""
        geometry = self.stated.tuned(self.empty_k[row], self.order[row])
        start = eps = geometry.permittivities(self.k[row], self.size[row], eps_max)
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                tried = np.outer([1, 1 + 1e-6], eps)[..., None]
                here, there = self.detuning(tried, {}, np.array([row]))[..., 0]
                step = -1e-6 * here / (there - here)
                eps = eps * np.exp(step / np.maximum(abs(step) / 0.5, 1))
        return np.where(np.isfinite(eps), eps, start)

    def too_high_q(self, eps: float) -> list[int]:
        """The rows whose Q is clearly above what the walls alone would leave at this ε′."""
        geometry = self.stated.tuned(self.empty_k, self.order)
        walls = self.empty_loss * geometry.wall_loss_ratio(self.empty_k, self.k, eps, self.size)
        u_q = np.array([self._noise(each)[1] for each in self.loaded])
        u = np.hypot(u_q * np.hypot(self.loss, walls), _U_WALL_CHANGE * (walls - self.empty_loss))
        return np.flatnonzero(walls - self.loss > _CLEARLY * u).tolist()

    def describe_stray(self, row: int, reading: int | None, residuals: Floats) -> str:
        what = {0: "frequency", 1: "Q", None: "resonance"}[reading]
        return f"the {what} of {self.name_of_row(row)} disagrees with the others"

    def _reading_inputs(self) -> Iterator[Input]:
        given, rows = self.options.uncertainties, np.arange(len(self.k))
        empties = np.array([mode.order for mode in self.modes])
        of_frequency = np.tile([1.0, 0.0], (len(rows), 1))
        of_q = np.column_stack([0 * self.loss, np.where(self.has_q, self.loss / 2, 1)])
        own, empty = (
            np.array(
                [np.mean([self._noise(x) for x in each], 0) / len(each) ** 0.5 for each in sets]
            )
            for sets in ([[x] for x in self.loaded], [mode.readings for mode in self.modes])
        )
        yield Input("frequency", rows, own[:, 0], of_frequency, _show_ppm)
        yield Input("frequency", empties, empty[:, 0], of_frequency, _show_ppm, part="empty")
        drift = _DRIFT * (is_ordinary(self.options) and given.frequency is None)
        drift = np.array([max(drift, mode.spread("frequency")) for mode in self.modes])
        yield Input("detuning", rows, drift, of_frequency, _show_ppm, doubts=self.doubts)
        yield Input("Q", rows, own[:, 1], of_q, show_percent, doubts=self.doubts)
        u_empty = np.maximum(empty[:, 1], [mode.spread("q") for mode in self.modes]) * self.has_q
        yield Input("empty Q", empties, u_empty, "empty q", show_percent)
        u_change = allowance(self.options, "walls", _U_WALL_CHANGE) * self.has_q
        yield Input("walls' loss", self.resonator, u_change, "wall change", _show_of_change)

    def _noise(self, each: Resonance) -> tuple[float, float]:
        """Of its frequency and its Q, as shares."""
        given = self.options.uncertainties
        u_frequency = _U_OF_WIDTH / each.q if each.q else _U_FREQUENCY
        if (hertz := each.u_frequency if given.frequency is None else given.frequency) is not None:
            u_frequency = hertz / each.frequency
        u_q = _U_Q
        if each.q and each.u_q is not None:
            u_q = math.hypot(each.u_q / each.q, _Q_ON_REMOUNTING * is_ordinary(self.options))
        return max(u_frequency, _FLOOR), max(stated_or(given.q, u_q), _FLOOR**0.5)

    def _model_input(self, u: Floats | float) -> Input:
        u = np.hypot(u, _U_AIR * is_ordinary(self.options))
        return Input("resonator's equation", self.resonator, u, "eps", show_percent)


class RodReadings(ResonatorReadings):
    """In a cavity. The knob "ends" is the share of ε − 1 that is lost at the lids."""

    stated: Cavity

    def reach(self) -> Floats:
        # Even a rod of air could have read as far off as one of ε′ = 2.
        return np.maximum(abs(self.empty_k / self.k - 1), 0.5 / self.stated.volume_ratio(self.size))

    def own_inputs(self) -> Iterator[Input]:
        given, ordinary = self.options.uncertainties, is_ordinary(self.options)
        u = np.maximum(u_length(given, self.size), _ROUNDNESS * ordinary * (given.length is None))
        u = u if given.diameter is None else np.full_like(u, given.diameter)
        how = {"doubts": LENGTH_DOUBTS, "singly": True, "searched": True}
        yield Input("diameter", self.pieces, u, "size", show_length, **how)
        eps = np.array([abs(self.roots(row, math.inf)).max(initial=1) for row in range(len(u))])
        if self.fixture.holes:
            self.corrections = {**self.corrections, "holes in the lids": {"holes": -1.0}}
            u_ends = _U_HOLES * abs(self.lost(eps, self.fixture.holes))
        else:  # Most lids have holes, and loose ones take about twice what snug ones do.
            u_ends = abs(self.lost(eps, self.size)) * (self.fixture.holes is None) * ordinary
        u_ends = u_ends if given.holes is None else given.holes
        yield Input("holes", self.resonator, u_ends, "ends", _show_of_excess)
        yield Input("cavity's field", self.resonator, _U_FIELD * ordinary, "ends", _show_of_excess)
        if isinstance(self.stated, Box):
            u_width = stated_or(given.guide, _U_WIDTH * self.stated.width)
            yield Input("resonator size", self.resonator, u_width, "shape", show_length)
            dropped = _ANGULAR_TERMS * eps**2 * (self.size / self.stated.narrowest) ** 4
            yield self._model_input(dropped)
        else:
            yield self._model_input(0.0)

    def lost(self, eps: Numbers, holes: Numbers, at: Floats | slice = slice(None)) -> Numbers:
        """The share of ε − 1 that such `holes` take."""
        return lost_to_holes(eps, self.size[at], holes, self.stated.height)

    def turned(self, eps: Complexes, knobs: Knobs, at: Floats) -> tuple[Geometry, Complexes]:
        cavity, ends = self.stated, knobs.get("ends", 0.0)
        if isinstance(cavity, Box):
            cavity = replace(cavity, width=cavity.width + knobs.get("shape", 0.0))
        if self.fixture.holes:
            ends = ends + self.lost(eps, self.fixture.holes, at) * (1 + knobs.get("holes", 0.0))
        seen = 1 + (eps - 1) * (1 - ends)
        followed = cavity.is_followed(self.k[at], seen, self.size[at])
        return cavity.tuned(self.empty_k[at], self.order[at]), np.where(followed, seen, np.nan)


class SlabReadings(ResonatorReadings):
    """In an open resonator. The knob "gap" lifts the slab off the flat mirror."""

    stated: Hemisphere

    def reach(self) -> Floats:
        return 0.5 / self.order

    def own_inputs(self) -> Iterator[Input]:
        given, resonator = self.options.uncertainties, self.resonator
        self.gap = np.array([stated_or(each.gap, self.fixture.gap) for each in self.loaded])
        omega = 2 * np.pi * self.rows.frequency
        self.half_skin = (2 * omega * MU_0 * (self.fixture.conductivity or math.inf)) ** -0.5
        if self.half_skin.any():
            self.corrections = {**self.corrections, "mirror's skin depth": {"skin": -1.0}}
        if self.gap.any():
            self.corrections = {**self.corrections, "air under the slab": {"lift": -1.0}}
        how = {"doubts": LENGTH_DOUBTS, "singly": True, "searched": True}
        yield Input("length", self.pieces, u_length(given, self.size), "size", show_length, **how)
        u_gap = np.maximum(self.gap / 4, _FLATNESS * is_ordinary(self.options))
        u_gap = u_gap if given.gap is None else given.gap
        how = {"doubts": self.doubts, "singly": True}
        yield Input("flatness", self.pieces, u_gap, "gap", show_length, **how)
        u_curvature = _U_CURVATURE * self.stated.curvature
        yield Input("mirror's curvature", resonator, u_curvature, "shape", show_length)
        u_order = np.array([mode.u_order for mode in self.modes])
        yield Input("spacing", resonator, u_order, "order", lambda u: f"{u:.2g} half waves")
        yield self._model_input(_U_EQUATION)

    def turned(self, eps: Complexes, knobs: Knobs, at: Floats) -> tuple[Geometry, Complexes]:
        gap = self.gap[at] * (1 + knobs.get("lift", 0.0)) + knobs.get("gap", 0.0)
        mirrors = replace(
            self.stated,
            curvature=self.stated.curvature + knobs.get("shape", 0.0),
            gap=gap + self.half_skin[at] * (1 + knobs.get("skin", 0.0)),
        )
        return mirrors.tuned(self.empty_k[at], self.order[at] + knobs.get("order", 0.0)), eps


def _show_ppm(share: float) -> str:
    return f"{1e6 * share:.3g} ppm"


def _show_of_change(share: float) -> str:
    return f"{show_percent(share)} of its change"


def _show_of_excess(share: float) -> str:
    return f"{show_percent(share)} of ε − 1"
