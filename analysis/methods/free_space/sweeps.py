"""One sweep of a sheet as a term."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.material import wavenumber
from ... import uncertainty
from ...estimation.terms import Input, Knobs, Starts
from ...findings import Finding, warning
from ...fixture import Fixture
from ...options import Options
from ...result import Result
from ..analyser import (
    CALIBRATION,
    ECHOES,
    analyser_inputs,
    as_readings,
    independent_points,
    sweep_rows,
)
from ..holder import show_length, show_percent
from ..measurement import Piece, Shown
from ..two_port.faces import Faces
from ..two_port.readings import fitted_distance, shown_at_faces
from ..two_port.starts import find_starts
from .readings import SheetReadings
from .references import Divided
from .sheet import Sheet

# The echo of each horn that is left by a mere division; and by a gate, or a full calibration.
_HORN_MATCH, _RESIDUAL_MATCH = 0.03, 0.01
# Of a trace's size and phase: from drift, from a sheet that defocuses the beam or tilts it away,
# and from echoes too close to gate. These have a mean, a slope, and bends across the band.
_LEVEL_THROUGH, _LEVEL_BACK = 0.006, 0.012
_TRENDS = np.array([0.7, 1.0, 0.7, 0.5])
# A trace that is off by much more is of something else, and would fit any sheet.
_LEVEL_DOUBTS = ((3.0, 0.02), (7.0, 0.003))
# This share of the empty path's amplitude finds a way round the sheet.
_LEAK = 1e-3
# This share of what a sheet takes from the beam, in nepers down to the faintest amplitude, is
# scattered by its grains and round its edges, and part of that arrives.
_SPECKLE, _FAINTEST = 0.015, 1e-3
# A sheet bows, so its face lies this far (m) from where the plate's did.
_BOW = 30e-6
_DISTANCE_DOUBTS = ((5.0, 0.03), (15.0, 0.01))
# The reflection is the more easily spoiled: by so many times its usual error, with these chances.
_REFLECTION_DOUBTS = ((2.0, 0.05), (6.0, 0.03), (20.0, 0.01))
# A gate that changes a sheet's response by more than this is worth a warning.
_CLIPPED = 0.01


class SheetSweep(SheetReadings):
    """The `faces` of a sweep that was `divided`. `twin` counts the earlier ones of its thickness,
    and `repeats` all of them."""

    def __init__(
        self,
        faces: Faces,
        divided: Divided,
        fixture: Fixture,
        options: Options,
        twin: int,
        repeats: int,
    ) -> None:
        faces = divided.with_noise(faces)
        assert isinstance(faces.slab, Sheet)
        frequency, piece = faces.frequency, Piece(fixture.guide, round(faces.length, 12), twin)
        rows = sweep_rows(frequency, piece, len(faces.traces))
        thickness, stay = np.full(len(rows), faces.length), sum(faces.sweep.offsets or ()) < 0
        super().__init__(rows, faces.slab, thickness, fixture, options, stay)
        self.faces, self.divided, self.samples = faces, divided, [faces.sweep.sample] * len(rows)
        referred = divided.by_empty or divided.by_plate
        raw = referred and not divided.gate
        match = uncertainty.allowance(options, "mismatch", _HORN_MATCH if raw else _RESIDUAL_MATCH)
        errors = analyser_inputs(
            frequency,
            faces.traces,
            options,
            fixture.guide,
            repeats=repeats,
            raw_match=match,
            normalised=divided.by_empty,
        )
        self.inputs += (
            replace(each, source=ECHOES) if referred and each.source == CALIBRATION else each
            for each in errors
        )
        self.inputs += self._distances(piece)
        self.inputs += (*self._sizes(piece, repeats), *self._leak(piece, repeats))
        if divided.gate:
            self.linear = (*self.linear, "gate")
            self.inputs.append(Input("gate", piece, 1.0, "gate", lambda _: "its own distortion"))

    def misfit_of(self, s: Complexes, knobs: Knobs, at: Floats) -> Floats:
        faces, zero = self.faces, np.zeros(s.shape[:-1])
        cosine, turned = (
            np.cos(self.incidence[at] + x) for x in (0.0, knobs.get("incidence", zero))
        )
        # A sheet that is turned displaces other air, and so does a thicker one if the horns stay.
        through = knobs.get("offsets", zero) * cosine - faces.length * (turned - cosine)
        through = (
            through - (self.thickness_with(knobs, at) - faces.length) * turned * self.horns_stay
        )
        moved = (knobs.get("position", zero) * cosine)[..., None] * faces.sides
        path = np.where(faces.sides, moved, through[..., None])
        model = s[..., faces.waves] * np.exp(-1j * wavenumber(faces.frequency[at, None]) * path)
        return as_readings(model - faces.s[at])

    def sensitivities(self, eps: Complexes, mu: Complexes, at: Floats) -> dict[str, Floats]:
        found = super().sensitivities(eps, mu, at)
        if self.divided.gate:
            materials = zip(eps.mean(axis=1), mu.mean(axis=1), strict=True)
            found["gate"] = as_readings(np.array([self._clipped(*x)[at] for x in materials]))
        return found

    def shown(self) -> Shown:
        return shown_at_faces(self.faces)

    def starts(self, eps_max: float, magnetic: bool) -> list[Starts]:
        if not (magnetic and self.sheet.tm):
            return find_starts(self.faces, eps_max, magnetic)
        # A TM wave sees ε as a TE wave sees μ, and is reflected with the other sign.
        duals = find_starts(self.faces.times([-1, 1]), eps_max, magnetic)
        return [Starts(x.mu, x.eps, x.frequency) for x in duals if x.mu is not None]

    def line_findings(self, result: Result) -> Iterator[Finding]:
        if not self.divided.gate or result.eps is None:
            return
        eps = result.eps * complex(1, -(result.tan_delta or 0))
        mu = (result.mu or 1) * complex(1, -(result.mu_tan_delta or 0))
        if (change := np.sqrt(np.mean(abs(self._clipped(eps, mu)) ** 2))) > _CLIPPED:
            yield warning(
                "gate-clips",
                f"{self.samples[0]!r} rings for longer than the gate stays open, which changes its "
                f"response by {change:.2g}. The uncertainty allows for that. Lengthen `gate`.",
            )

    def _clipped(self, eps: complex, mu: complex) -> Complexes:
        """`[point, trace]`: what the gate does to such a sheet's own response."""
        gate, faces = self.divided.gate, self.faces
        assert gate is not None
        gamma = self.sheet.gamma_air(gate.frequency)
        references = np.exp(-np.outer(faces.waves, gamma) * faces.length * self.divided.by_empty)
        waves = self.sheet.filled(gate.frequency, faces.length, eps, mu).T[faces.waves]
        pairs = zip(waves, references, strict=True)
        return np.column_stack([gate.ratio(s, x) * x[gate.kept] - s[gate.kept] for s, x in pairs])

    def _distances(self, piece: Piece) -> Iterator[Input]:
        faces, given = self.faces, self.options.uncertainties
        fitted = partial(fitted_distance(self.sheet.gamma_air(faces.frequency)), key=piece)
        if "offsets" in faces.doubted:
            yield fitted("offsets", acts_on="offsets")
        elif not self.divided.by_empty and not faces.sides.all():
            u = math.sqrt(2) * uncertainty.u_offset(given)
            yield Input("offsets", piece, u, "offsets", show_length, doubts=_DISTANCE_DOUBTS)
        if not faces.sides.any():
            return
        spare = len(faces.traces) == 2 and not self.options.magnetic and not faces.opaque.all()
        if "position" in faces.doubted or (spare and given.offset is None):
            yield fitted("sample position", acts_on="position")
        else:
            u = uncertainty.allowance(self.options, "offset", _BOW)
            yield fitted(
                "sample position",
                acts_on="position",
                u=u,
                doubts=_DISTANCE_DOUBTS,
                calibrated=False,
            )

    def _sizes(self, piece: Piece, repeats: int) -> Iterator[Input]:
        faces, options, count = self.faces, self.options, len(self.rows)
        place = np.interp(faces.frequency, faces.frequency[[0, -1]], [-1, 1]) * (count > 1)
        trends = np.polynomial.legendre.legvander(place, len(_TRENDS) - 1) * _TRENDS
        trends = np.hstack([trends, 1j * trends]).T[..., None]
        for own, wave in zip(np.eye(len(faces.waves)), faces.waves, strict=True):
            lost = -math.log(max(float(np.median(abs(faces.s[:, -1]))), _FAINTEST))
            usual = math.hypot(_LEVEL_THROUGH, _SPECKLE * lost) if wave else _LEVEL_BACK
            u = uncertainty.allowance(options, "level", usual)
            effect = np.moveaxis(as_readings(trends * faces.s * own), 0, -1)
            if wave or len(faces.waves) == 1:
                doubts = _LEVEL_DOUBTS * uncertainty.is_ordinary(options)
                yield Input("level", (piece, wave), u, effect, show_percent, doubts=doubts)
                continue
            doubts = _REFLECTION_DOUBTS * uncertainty.is_ordinary(options)
            yield Input("reflection", piece, u, effect, show_percent, doubts=doubts)
            stray = partial(
                Input, "reflection", u=u, show=show_percent, doubts=doubts, dormant=True
            )
            effect = np.moveaxis(as_readings(trends * own), 0, -1)
            yield stray(piece, acts_on=effect, part="stray")
            looks = independent_points(faces.frequency) / repeats
            yield stray(np.arange(count), acts_on=effect[..., :: len(_TRENDS)], independent=looks)

    def _leak(self, piece: Piece, repeats: int) -> Iterator[Input]:
        faces, options = self.faces, self.options
        if faces.waves[-1] and uncertainty.is_ordinary(options) and options.uncertainties.s is None:
            along = np.exp(1j * np.angle(faces.s)) * faces.waves
            effect = np.stack([as_readings(along), as_readings(1j * along)], axis=-1)
            leak = partial(Input, "leakage", u=_LEAK, show=_show_leak, doubts=self.doubts)
            looks = independent_points(faces.frequency) / repeats
            yield leak(np.arange(len(effect)), acts_on=effect, independent=looks)
            # If it is as late as the wave through the sheet, it does not ripple.
            yield leak(piece, acts_on=effect, part="steady")


def _show_leak(amplitude: float) -> str:
    return f"{20 * math.log10(amplitude):.0f} dB"
