"""What sweeps and scans of angle share: the sheet in its beam, and what is uncertain in both."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....models.arrays import Complexes, Floats
from ... import uncertainty
from ...estimation.terms import OUT_OF_TOLERANCE, Input, Knobs, Rows
from ...findings import warning
from ...fixture import Fixture
from ...options import Options
from ..holder import LENGTH_DOUBTS, show_length
from ..measurement import Measurement, Readings, Slip
from .sheet import Sheet, beam_spread

POLARIZATIONS = (
    "`polarization=te` if the electric field lies along the sheet, or `polarization=tm` if it "
    "lies in the plane of incidence"
)
# A sheet's thickness varies under the beam by this (m), but by no less and no more than these
# shares of it.
_UNEVEN, _UNEVEN_SHARES = 5e-6, (1e-3, 0.02)
_INCIDENCE = math.radians(0.3)
# The rms angle of a beam's plane waves, as at a waist of 2.6 wavelengths.
_DIVERGENCE = math.radians(5)
# A stated waist gives their mean square to this share.
_U_SPREAD = 0.3
_BEAM_DOUBTS = ((3.0, 0.03), (7.0, 0.005))
_SPREAD_STEP = 0.005
# A trial thickness is at least this share of the stated one.
_THINNEST = 0.01
# The prior chance that TE and TM were mixed up.
_CROSSED = 0.02


class SheetReadings(Readings):
    """The `rows` of sheets of this `thickness` (m), each at its angle in the `sheet`.

    horns_stay: the sheet displaces air, as the horns were not moved apart for it.
    """

    linear: tuple[str, ...] = ("beam",)

    def __init__(
        self,
        rows: Rows,
        sheet: Sheet,
        thickness: Floats,
        fixture: Fixture,
        options: Options,
        horns_stay: bool,
    ) -> None:
        self.rows, self.sheet, self.thickness = rows, sheet, thickness
        self.fixture, self.options, self.horns_stay = fixture, options, horns_stay
        self.length = thickness if np.isfinite(thickness).all() else None
        self.incidence, self.tm = (
            np.broadcast_to(x, len(rows)) for x in (sheet.incidence, sheet.tm)
        )
        self._off_axis = beam_spread(rows.frequency, fixture.waist or math.inf)
        self.doubts = OUT_OF_TOLERANCE * uncertainty.is_ordinary(options)
        self.corrections = {"focused beam": {"plane": 1.0}} if fixture.waist else {}
        self.inputs = list(self._sheet_inputs())

    @abstractmethod
    def misfit_of(self, s: Complexes, knobs: Knobs, at: Floats) -> Floats:
        """`misfit`, given S11 and S21 at the faces as `s[..., row, 2]`."""

    def misfit(self, eps: Complexes, mu: Complexes, knobs: Knobs, at: Floats) -> Floats:
        spread = self._off_axis[at] * ("plane" not in knobs)
        return self.misfit_of(self.waves(eps, mu, knobs, at, spread), knobs, at)

    def sensitivities(self, eps: Complexes, mu: Complexes, at: Floats) -> dict[str, Floats]:
        stated, wider = (
            self.misfit_of(self.waves(eps, mu, {}, at, self._off_axis[at] + more), {}, at)
            for more in (0.0, _SPREAD_STEP)
        )
        return {"beam": (wider - stated) / _SPREAD_STEP}

    def waves(
        self, eps: Complexes, mu: Complexes, knobs: Knobs, at: Floats, spread: Floats
    ) -> Complexes:
        """S11 and S21 as the knobs "length", "incidence" and "frequency" leave them."""
        incidence = self.incidence[at] + knobs.get("incidence", 0.0)
        sheet = replace(self.sheet, incidence=incidence, tm=self.tm[at])
        frequency = self.rows.frequency[at] * np.exp(knobs.get("frequency", 0.0))
        thickness = self.thickness_with(knobs, at)
        if spread.any():
            return sheet.focused(frequency, thickness, eps, mu, spread, self.horns_stay)
        return sheet.filled(frequency, thickness, eps, mu)

    def thickness_with(self, knobs: Knobs, at: Floats) -> Floats:
        """It stays above zero however far the knob "length" turns."""
        stated = self.thickness[at]
        return np.maximum(stated + knobs.get("length", 0.0), _THINNEST * stated)

    def _sheet_inputs(self) -> Iterator[Input]:
        options, given, bench = self.options, self.options.uncertainties, self.fixture.guide
        thickness = np.where(np.isfinite(self.thickness), self.thickness, 0)
        uneven = np.clip(_UNEVEN, *np.outer(_UNEVEN_SHARES, thickness))
        uneven *= uncertainty.is_ordinary(options) and given.length is None
        u = np.hypot(uncertainty.u_length(given, thickness), uneven) * (thickness > 0)
        pieces = self.rows.piece
        yield Input("length", pieces, u, "length", show_length, doubts=LENGTH_DOUBTS, singly=True)
        u = uncertainty.allowance(options, "incidence", _INCIDENCE) * bool(self.incidence.any())
        yield Input("incidence", bench, u, "incidence", show_angle, doubts=self.doubts)
        u = uncertainty.allowance(options, "beam", _DIVERGENCE) ** 2
        if self.fixture.waist and given.beam is None:
            u = _U_SPREAD * self._off_axis
        doubts = _BEAM_DOUBTS * uncertainty.is_ordinary(options)
        yield Input("beam", bench, u, "beam", _show_spread, doubts=doubts)
        u = (given.frequency or 0.0) / self.rows.frequency
        yield Input("frequency", bench, u, "frequency", lambda x: f"{1e6 * x:.2g} ppm")


def polarization_slip(crossed: Measurement) -> Slip:
    """Of a measurement that has TE for TM, and TM for TE."""
    finding = warning(
        "other-polarization",
        f"The readings fit better with the other polarisation. Give {POLARIZATIONS}.",
    )
    return Slip(crossed, _CROSSED, lambda _: finding, refused=True)


def show_angle(radians: float) -> str:
    return f"{math.degrees(radians):.2g}°"


def _show_spread(spread: float) -> str:
    return f"{show_angle(math.sqrt(spread))} rms"
