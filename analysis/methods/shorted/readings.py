"""The model of shorted loads: from the material and the bench's errors to each reflection."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from ....models.air_gap import capacitor_apparent, gap_reflection
from ....models.air_gap.layers import Gap, gap_fraction
from ....models.arrays import Complexes, Floats
from ....models.material import wavenumber
from ....models.metal_guide import Guide
from ....models.shorted_line import short_reflection, terminated_reflection
from ... import uncertainty
from ...estimation.terms import Input, Knobs, Rows, Starts, spread_out
from ...fixture import Fixture
from ...options import Options
from ..holder import (
    LENGTH_DOUBTS,
    PERFECT_WALLS,
    Holder,
    gap_knobs,
    gap_slopes,
    in_series,
    show_length,
)
from ..measurement import Readings, Shown
from .gap_roots import dense_search
from .loads import Loads
from .roots import followed, nearby_root, permittivity_roots, phase_length

# The allowances for air behind a piece, over the line's width, and for the short's resistance.
_STANDOFF, CONTACT = 3e-4, 1e-3
_USUAL_WIDTH = 0.02
# With no other piece to show which digit of a length is wrong, it may be off by about a quarter.
_MISTYPED_ALONE = ((500.0, 0.005),)
# The search starts from the roots of so many loads, as any one may be the odd one out.
_ANCHORS = 3
# Roots are followed across the band once a piece has so many frequencies, and at so many.
_SWEPT_FROM, _FOLLOWED_AT = 5, 40
# A gap's effect is solved at so many frequencies of a piece, and interpolated between them.
_GAP_POINTS = 24
# Its curvature is shared within this share of the frequency. Counted again at each of several
# close frequencies, it would rule out the branches of high ε′, where it is largest.
_GAP_ALIKE = 0.02
_MOST_LISTED = 400
# The change of 1/ε for each metre of further gap, and the change of ln ε that gives a slope.
_GAP_SLOPE, _NUDGE = "gap slope", 1e-5


class ShortedReadings(Readings):
    """Each row reads |Γ|, then the phase as an arc, and on a slotted line β as a fraction.

    `errors` are the instrument's own. `walls` is as for `Holder`.
    """

    def __init__(
        self,
        loads: Loads,
        fixture: Fixture,
        options: Options,
        errors: Iterable[Input],
        walls: tuple[float, float] | None = None,
        independent: float | None = None,
    ) -> None:
        self.loads, self.fixture, self.guide = loads, fixture, fixture.guide
        self.holder = holder = Holder(
            fixture, options, loads.frequency, loads.piece, loads.gap, walls
        )
        self.samples, self.length, self.backing = loads.sample, holder.length, loads.backing
        self.is_slotted = loads.phase_constant is not None
        self.is_insert = self.is_slotted and fixture.mount == "insert"
        self.costly = holder.has_gap and fixture.gap_model == "full-wave"
        self.plausible_gap, count = holder.plausible_gap, 2 + self.is_slotted
        self.linear, self._lever = gap_knobs(2)[1:], loads.lever
        self.held_for = ("gap",)
        read, repeated = np.ones((len(loads), count), bool), np.zeros((len(loads), count), bool)
        read[:, 0] = loads.known
        repeated[1:, 2:] = (np.diff(loads.block) == 0)[:, None]
        self.rows = Rows(
            frequency=loads.nominal,
            piece=holder.pieces,
            block=loads.block,
            reach=np.tile([1.0, 1.0, 0.0][:count], (len(loads), 1)),
            read=read,
            repeated=repeated,
            sees_loss=loads.known,
        )
        # Capacitors in series are all there is to a gap in a line of no stated size.
        curved = (0, 1) if self.guide.spacing and fixture.gap_model == "full-wave" else ()
        alike = loads.neighbourhoods(_GAP_ALIKE) if self.is_slotted else None
        gaps = holder.gap_inputs(curved, independent, alike)
        self.inputs = [*errors, *self._inputs(options), *gaps]
        made = (
            ("line loss", "line loss", 1.0, self.is_slotted and loads.known.any()),
            ("wall loss", "walls", PERFECT_WALLS, holder.conductivity < math.inf),
            ("air gap", "no gap", 1.0, holder.has_gap),
        )
        self.corrections = {
            name: {knob: setting} for name, knob, setting, is_made in made if is_made
        }

    def misfit(self, eps: Complexes, mu: Complexes, knobs: Knobs, at: Floats) -> Floats:
        if "gap" in knobs and _GAP_SLOPE in knobs:
            eps = eps * in_series(eps * knobs[_GAP_SLOPE], knobs["gap"])
        gapped = self.holder.has_gap and "no gap" not in knobs
        return self._misfit(self._apparent(eps, at) if gapped else eps, knobs, at)

    def sensitivities(self, eps: Complexes, mu: Complexes, at: Floats) -> dict[str, Floats]:
        """A further gap acts as a change of ε, so that no length of sample can seem to tell them
        apart."""
        step, zero = self.holder.gap_step(at), {"eps": np.zeros((3, *eps.shape))}
        series = [np.flatnonzero(np.isin(at, rows)) for rows in self._series]
        series = [own[np.argsort(self.loads.frequency[at[own]])] for own in series if own.size]
        solved = [own[spread_out(len(own), _GAP_POINTS)] for own in series]
        few, changes = np.concatenate(solved), np.zeros((2, *eps.shape), complex)
        changes[..., few] = self._gap_as_eps(eps[:, few], at[few], step)
        for own, known in zip(series, solved, strict=True):
            if len(known) < len(own):
                where = self.loads.frequency[at[own]], self.loads.frequency[at[known]]
                changes[..., own] = [[np.interp(*where, x[known]) for x in y] for y in changes]
        slope = np.expm1(-changes[0]) / step
        # What the capacitors miss of the second step, and then the whole of the first.
        changes = np.array([0 * eps, changes[1] - np.log(in_series(slope, 2 * step)), changes[0]])
        here, missed, once = self.misfit(eps * np.exp(_NUDGE * changes), mu, zero, at)
        once, missed = np.nan_to_num([once - here, missed - here]) / _NUDGE
        slopes = gap_slopes(once, 2 * once + missed, step)
        return {knob: slopes[knob] for knob in self.linear} | {_GAP_SLOPE: slope / eps}

    def starts(self, eps_max: float, magnetic: bool) -> list[Starts]:
        chosen = [self._series[i] for i in spread_out(len(self._series), _ANCHORS)]
        anchors = [rows[len(rows) // 2] for rows in chosen]
        anchors = np.unique(anchors + [chosen[0][-1]] * (len(chosen) < _ANCHORS))
        roots = np.concatenate(self._roots(anchors, 1.1 * eps_max))
        found = [Starts(np.append(roots[np.real(roots) > 0.5], 1.5))]
        for rows in sorted(self._series, key=len, reverse=True)[:2]:
            if len(rows) >= _SWEPT_FROM:
                rows = rows[spread_out(len(rows), _FOLLOWED_AT)]
                tracks = followed(self._gapless_roots(rows, 1.5 * eps_max))
                found.append(Starts(tracks, frequency=self.loads.nominal[rows]))
        return found

    def shown(self) -> Shown:
        loads, names = self.loads, ["|Γ|", "Phase of Γ (°)", "Guide wavelength (mm)"]
        # On a slotted line the phase is held against the reference short's, whose Γ is −1.
        phase = np.angle(np.exp(1j * loads.phase) * (-1 if self.is_slotted else 1))
        values, scales = [loads.magnitude, np.degrees(phase)], [1.0, np.degrees(1 / self._lever)]
        if loads.phase_constant is not None:
            values.append(1e3 * math.tau / loads.phase_constant)
            scales.append(-values[-1])

        def reflection(values: Floats) -> Complexes:
            return values[:, 0] * np.exp(1j * np.radians(values[:, 1]))

        return Shown(
            names[: len(values)],
            np.column_stack(values),
            np.column_stack(np.broadcast_arrays(*scales)),
            details=[f"{show_length(air)} air" if air else "" for air in loads.backing.tolist()],
            reflection=reflection if loads.known.all() else None,
            plane="the plane of the reference short" if self.is_slotted else "the port",
        )

    def all_roots(self, eps_max: float) -> list[tuple[float, ...]] | None:
        if len(self.loads) > _MOST_LISTED or self.costly:
            return None
        roots = (np.real(each) for each in self._roots(np.arange(len(self.loads)), eps_max))
        return [tuple(each[each >= 0.98].tolist()) for each in roots]

    def describe_stray(self, row: int, reading: int | None, residuals: Floats) -> str:
        loads, name = self.loads, self.name_of_row(row)
        if reading != 0 or not self.is_slotted:
            what = "minima" if reading == 1 and self.is_slotted else "readings"
            return f"the {what} of {name} disagree with the others"
        read = loads.at_probe[row]
        implied = min(read * (1 + residuals[0] / loads.magnitude[row]), 1 - 1e-6)
        times = (1 - read) / (1 + read) * (1 + implied) / (1 - implied)
        factor = "ten" if 7 < max(times, 1 / times) < 14 else f"{max(times, 1 / times):.2g}"
        width, vswr = ("large", "low") if times > 1 else ("small", "high")
        return (
            f"the minima's width of {name} is about {factor} times too {width} for what the "
            f"others imply, or its VSWR as much too {vswr}"
        )

    @cached_property
    def _series(self) -> list[Floats]:
        return self.loads.series()

    def _inputs(self, options: Options) -> Iterator[Input]:
        holder, backing = self.holder, self.loads.backing
        alone = self.is_slotted and len(set(holder.pieces) - {None}) == 1
        yield from holder.inputs(LENGTH_DOUBTS + _MISTYPED_ALONE * alone)
        u = uncertainty.u_backing(options.uncertainties, backing)
        yield Input("backing", backing.tolist(), u, "backing", show_length, part=self.guide.name)
        yield from holder.for_each_piece("standoff", u_standoff(self.guide, options))
        u = uncertainty.allowance(options, "short", CONTACT)
        yield Input("short", self.guide, u, "short", _show_resistance, doubts=holder.doubts)

    def _misfit(self, eps: Complexes, knobs: Knobs, at: Floats) -> Floats:
        """For pieces that fill the line."""
        loads, (face, transfer, beta) = self.loads, self._predicted(eps, knobs, at)
        seen = face * transfer * np.exp(-1j * loads.phase[at])
        size = (loads.at_probe if "line loss" in knobs else loads.magnitude)[at]
        readings = [abs(seen) - size, np.angle(seen) * self._lever[at]]
        if loads.phase_constant is not None:
            readings.append(beta / loads.phase_constant[at] - 1)
        return np.stack(readings, axis=-1)

    def _predicted(
        self, eps: Complexes, knobs: Knobs, at: Floats
    ) -> tuple[Complexes, Complexes, Floats]:
        """Γ at each face, what takes that to the one observed, and the β observed."""
        guide, loads = self.guide, self.loads
        size, frequency, length, conductivity = self.holder.turned(knobs, at)
        empty = guide.gamma(frequency, conductivity=conductivity)
        filled = guide.gamma(frequency, eps, conductivity=conductivity)
        contact = knobs.get("short", 0.0)
        short = short_reflection(guide, frequency, conductivity) * np.exp(-2 * contact)
        standoff, slid = knobs.get("standoff", 0.0), knobs.get("backing", 0.0)
        behind = short * np.exp(-2 * empty * (loads.backing[at] + slid + standoff) / size)
        face = terminated_reflection(empty * length, filled * length, behind)
        ahead = loads.offset[at] + knobs.get("offset", 0.0)
        if self.is_slotted:
            # An insert has an offset only if the short stayed, and then its backing is that offset.
            ahead = ahead - slid * (loads.offset[at] != 0)
            ahead = ahead - (length * size + standoff) * self.is_insert
        transfer = np.exp(-2 * empty * ahead / size) / (short if self.is_slotted else 1)
        stretch = knobs.get("scale", 0.0) + knobs.get("slot", 0.0)
        return face, transfer, np.imag(empty) / size * np.exp(-stretch)

    def _gap_as_eps(self, eps: Complexes, at: Floats, step: float) -> Complexes:
        """The changes of ln ε that act like one `step` (m) more of gap, and like two."""
        here, nudged = eps, eps * math.exp(_NUDGE)
        if self.holder.has_gap:
            here, nudged = self._apparent(np.stack((here, nudged)), at)
        with np.errstate(all="ignore"):
            wider = np.array([self._apparent(eps, at, times * step) for times in (1, 2)])
            changes = np.log(wider / here) * _NUDGE / np.log(nudged / here)
        return np.where(np.isfinite(changes), changes, 0)

    def _apparent(self, eps: Complexes, at: Floats, wider: float = 0.0) -> Complexes:
        """The ε of pieces with no gap that reflect as the real ones do, with a `wider` gap."""
        holder = self.holder
        if self.fixture.gap_model == "capacitor" or self.guide.spacing is None:
            guide = holder.gap_guide
            return holder.by_gap(at, wider, lambda i, x: capacitor_apparent(guide, eps[..., i], x))
        # Most knobs leave ε as it is, and the full-wave model is slow.
        distinct, index = np.unique(eps.reshape(-1, len(at)), axis=0, return_inverse=True)
        face = holder.by_gap(at, wider, lambda i, gap: self._gapped(distinct[:, i], at[i], gap))
        cases = (holder.frequency[at], face, self._thickness[at], self.loads.backing[at])
        flat = (x.ravel() for x in np.broadcast_arrays(*cases, holder.conductivity, distinct))
        found = nearby_root(self.guide, *flat).reshape(distinct.shape)
        return np.where(holder.filled[at], found, distinct)[index.ravel()].reshape(eps.shape)

    def _gapped(self, eps: Complexes, at: Floats, gap: Gap) -> Complexes:
        holder, usable = self.holder, np.isfinite(eps) & (abs(eps) < 1e5)
        face = gap_reflection(
            self.guide,
            holder.frequency[at],
            np.where(usable, eps, 1.5),
            self._thickness[at],
            gap,
            backing=self.loads.backing[at],
            conductivity=holder.conductivity,
        )
        return np.where(usable & np.isfinite(face), face, 0.0)

    @cached_property
    def _thickness(self) -> Floats:
        """Each piece's length, and any length where there is none."""
        return np.where(self.holder.filled, self.holder.length, self.holder.length.max())

    @cached_property
    def _faces(self) -> Complexes:
        """The Γ observed at each face, of size 1 where that is unknown."""
        loads, at = self.loads, np.arange(len(self.loads))
        transfer = self._predicted(np.ones(len(at), complex), {"eps": np.zeros(len(at))}, at)[1]
        face = loads.magnitude * np.exp(1j * loads.phase) / transfer
        return face / np.where(loads.known, 1, abs(face))

    def _gapless_roots(self, at: Floats, top: float) -> Complexes:
        holder, backing = self.holder, self.loads.backing[at]
        cases = (holder.frequency[at], self._faces[at], self._thickness[at])
        return permittivity_roots(
            self.guide, *cases, backing=backing, conductivity=holder.conductivity, eps_max=top
        )

    def _roots(self, at: Floats, top: float) -> list[Complexes]:
        """For each of these rows, every ε up to the `top` that gives its reflection."""
        found = []
        for row, roots in zip(at.tolist(), self._gapless_roots(at, top), strict=True):
            roots, gap = roots[np.isfinite(roots)], self.loads.gap[row]
            if gap and self.costly:
                roots = self._full_wave_roots(row, roots, top)
            elif gap:
                share = gap_fraction(self.guide, gap)
                roots = roots * (1 - share) / (1 - share * roots)
            found.append(roots[(np.real(roots) > 0) & (np.real(roots) <= top)])
        return found

    def _full_wave_roots(self, row: int, gapless: Complexes, top: float) -> Complexes:
        frequency, face, length = self.holder.frequency[row], self._faces[row], self._thickness[row]
        empty = abs(self.guide.gamma(frequency))

        def steepest(eps: Complexes) -> Floats:
            contrast = empty**2 / abs(self.guide.gamma_squared(frequency, eps))
            stored = abs(1 + face) ** 2 + contrast * abs(1 - face) ** 2
            return wavenumber(frequency) ** 2 * length / (4 * empty) * stored

        def misfit(eps: Complexes) -> Complexes:
            return self._gapped(eps, np.array(row), self.loads.gap[row]) - face

        radians = float(phase_length(frequency, 1.0, length))
        return dense_search(misfit, gapless, radians, top, steepest)


def u_standoff(guide: Guide, options: Options) -> float:
    return uncertainty.allowance(options, "standoff", _STANDOFF * (guide.width or _USUAL_WIDTH))


def _show_resistance(resistance: float) -> str:
    return f"{resistance:.2g} of the line's impedance"
