"""Reflected or transmitted power with no phase, against angle or frequency, as one term.

Each row reads an amplitude, as stray fields add to that.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....models.arrays import Complexes, Floats
from ... import uncertainty
from ...estimation.terms import CATCH_ALL, Input, Knobs, Rows, Starts, spread_out
from ...fixture import Fixture
from ...options import Options
from ...quantities import format_frequency
from ..analyser import ECHOES
from ..holder import show_percent
from ..measurement import Shown, named_pieces
from ..slab_scan import valleys
from .readings import SheetReadings, show_angle
from .sheet import Sheet

# Errors are shares of the amplitude, down to this floor.
_FLOOR = 0.2
_NOISE, _SCATTER, _ECHOES, _LEVEL = 0.002, 0.006, 0.015, 0.01
# Echoes take so many independent values along one sample's readings.
_LOOKS = 10
# Each angle is set to this, beside the error of the scale's zero.
_SETTING = math.radians(0.05)
# The beam's footprint outgrows the sheet, which costs this share of the amplitude at 60°.
_SPILL = 0.004
# The power that leaks past in the other polarisation, and fills a null.
_LEAKED = 1e-4
# Two materials that differ by little in power can be different branches, so the reach is short.
_REACH = 0.3
_SCANNED_ROWS, _MOST_STARTS = 48, 24
_READINGS_OF_A_POINT = 4


class Powers(NamedTuple):
    """Columns with one entry for each reading. A block with no back face is infinitely thick."""

    sample: Floats
    frequency: Floats
    thickness: Floats
    incidence: Floats
    tm: Floats
    transmitted: Floats
    power: Floats

    @classmethod
    def joined(cls, parts: Sequence["Powers"]) -> "Powers":
        """In which a column may have one value for all."""
        columns = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))


class Magnitudes(SheetReadings):
    """With `any_level`, the powers are in units of their own and not shares of the incident."""

    def __init__(
        self, powers: Powers, fixture: Fixture, options: Options, any_level: bool = False
    ) -> None:
        self.powers, self.any_level, self.samples = powers, any_level, powers.sample.tolist()
        self.amplitude = np.sign(powers.power) * np.sqrt(abs(powers.power))
        # In units of their own, the errors' floor goes with the largest reading.
        self._top = float(self.amplitude.max()) if any_level else 1.0
        pieces = named_pieces(fixture.guide, self.samples, powers.thickness.tolist())
        rows = Rows(
            frequency=powers.frequency,
            piece=list(pieces),
            block=np.arange(len(pieces)),
            reach=np.full((len(pieces), 1), _REACH * self._top),
        )
        sheet = Sheet(fixture.guide, math.inf, incidence=powers.incidence, tm=powers.tm)
        super().__init__(rows, sheet, powers.thickness, fixture, options, horns_stay=True)
        self.inputs += self._reading_inputs()
        # The search for branches must set out from near the right level.
        self._gain = self._likely_gain() if any_level else 1.0

    def misfit(self, eps: Complexes, mu: Complexes, knobs: Knobs, at: Floats) -> Floats:
        misfit = super().misfit(eps, mu, knobs, at)
        gain = np.isinf(self.thickness[at]) & (np.imag(eps) > 0)
        if not gain.any():
            return misfit
        # One face reflects alike for gain and for loss. Turned over, gain is no second answer.
        lossless = super().misfit(abs(eps) + 0j, mu, knobs, at)
        return np.where(gain[..., None], 2 * lossless - misfit, misfit)

    def misfit_of(self, s: Complexes, knobs: Knobs, at: Floats) -> Floats:
        level = self._gain * np.exp(knobs.get("level", 0.0))
        return (level * self._size(s, at) - self.amplitude[at])[..., None]

    def shown(self) -> Shown:
        powers, angle = self.powers, np.degrees(self.incidence)
        by_angle = len(set(angle)) >= len(set(powers.frequency))
        held = map(format_frequency, powers.frequency) if by_angle else map("{:g}°".format, angle)
        kinds = np.where(powers.tm, "TM", "TE"), np.where(powers.transmitted, "through", "back")
        return Shown(
            ["Amplitude over the incident"],
            self.amplitude[:, None],
            against=("Incidence (°)", angle) if by_angle else None,
            details=[", ".join(each) for each in zip(held, *kinds, strict=True)],
        )

    def starts(self, eps_max: float, magnetic: bool) -> list[Starts]:
        at = spread_out(len(self.rows), _SCANNED_ROWS)
        sheet = replace(self.sheet, incidence=self.incidence[at], tm=self.tm[at])

        def residual(s: Complexes) -> Floats:
            size = self._size(s, at)
            if self.any_level:
                size = size * ((size @ self.amplitude[at]) / np.sum(size**2, -1))[..., None]
            return size - self.amplitude[at]

        eps, _ = valleys(sheet, self.rows.frequency[at], self.thickness[at], residual, eps_max)
        return [Starts(eps[:_MOST_STARTS])]

    def point_groups(self) -> list[Floats]:
        """Each sample at each frequency, or in each part of a band that was swept."""
        groups, frequency = [], self.rows.frequency
        for name in dict.fromkeys(self.samples):
            own = np.flatnonzero(self.powers.sample == name)
            spots = np.unique(frequency[own])
            count = min(len(own) // _READINGS_OF_A_POINT, uncertainty.INDEPENDENT_POINTS)
            parts = np.array_split(spots, np.clip(count, 1, len(spots)))
            groups += [own[np.isin(frequency[own], part)] for part in parts]
        return groups

    def name_of_row(self, row: int) -> str:
        return f"{super().name_of_row(row)} and {math.degrees(self.incidence[row]):.4g}°"

    def _likely_gain(self) -> float:
        at, eps = np.arange(len(self.rows)), self.starts(self.options.eps_max, False)[0].eps[0]
        size = self._size(self.sheet.filled(self.rows.frequency, self.thickness, eps), at)
        return float(size @ self.amplitude / (size @ size))

    def _size(self, s: Complexes, at: Floats) -> Floats:
        return abs(np.where(self.powers.transmitted[at], s[..., 1], s[..., 0]))

    def _reading_inputs(self) -> Iterator[Input]:
        options, bench, rows = self.options, self.fixture.guide, np.arange(len(self.rows))
        ordinary, amplitude = uncertainty.is_ordinary(options), self.amplitude[:, None]
        size = np.hypot(amplitude, _FLOOR * self._top)
        u = uncertainty.stated_or(options.uncertainties.s, _NOISE)
        yield Input("noise", rows, max(u, 1e-7), size, show_percent)
        u = uncertainty.allowance(options, "scatter", _SCATTER)
        yield Input("scatter", rows, u, size, show_percent, doubts=CATCH_ALL)
        u, looks = (
            uncertainty.allowance(options, "mismatch", _ECHOES),
            _LOOKS * len({*self.samples}),
        )
        yield Input(ECHOES, rows, u, size, show_percent, independent=looks)
        yield Input("incidence", rows, _SETTING * ordinary, "incidence", show_angle, part="setting")
        pairs = zip(self.powers.transmitted.tolist(), self.tm.tolist(), strict=True)
        levels: list[Hashable] = [(bench, *pair) for pair in pairs]
        if self.any_level:
            yield Input("level", levels, 1.0, "level", show_percent, searched=True)
        else:
            u = uncertainty.allowance(options, "level", _LEVEL)
            yield Input("level", levels, u, "level", show_percent, doubts=self.doubts)
        spill = amplitude * np.minimum(np.tan(self.incidence[:, None]) ** 2 / 3, 10)
        u = _SPILL * ordinary
        yield Input("footprint", self.rows.piece, u, spill, show_percent, doubts=self.doubts)
        leaked = _LEAKED * self._top**2
        filled = (np.sqrt(amplitude**2 + leaked) - abs(amplitude)) / _LEAKED
        yield Input("leakage", levels, _LEAKED * ordinary, filled, _show_level, doubts=self.doubts)


def _show_level(power: float) -> str:
    return f"{10 * math.log10(power):.0f} dB"
