"""One sweep as a term: its model, and what is uncertain in it."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ....models.arrays import Complexes, Floats
from ... import uncertainty
from ...estimation.terms import Input, Knobs, Starts
from ...fixture import Fixture
from ...options import Options
from ..analyser import analyser_inputs, as_readings, independent_points, sweep_rows
from ..holder import Holder, Turned, show_length
from ..measurement import Piece, Shown
from ..slab_readings import SlabReadings
from .empty_holder import EmptyLine, RawResponse
from .faces import Faces, at_faces
from .starts import find_starts

# A ruler's error is this many times a micrometer's.
_OFFSET_DOUBTS = ((15.0, 0.02),)
# One trace may not show offsets that are this far off (m) as a slip, so the fit weighs them too.
_FAR_OFF, _FAR_OFF_CHANCE = 2e-3, 0.003
# A sample that was slid into a holder is seldom placed as finely as the holder is made.
_POSITION_DOUBTS = ((10.0, 0.3), (60.0, 0.3))
# A distance that is left to the fit is known to this phase (rad) of the empty line, mid-band.
_LOOSE = 0.2


class SweepReadings(SlabReadings):
    """The `faces` of the sweep of this `number`. `twin` counts the earlier ones of its length, and
    `repeats` all of them: they may be of one piece, so they share its errors."""

    def __init__(
        self, faces: Faces, fixture: Fixture, options: Options, twin: int, repeats: int
    ) -> None:
        frequency, count = faces.frequency, len(faces.frequency)
        piece = Piece(fixture.guide, round(faces.length, 12))
        holder = Holder(fixture, options, frequency, [piece] * count, [faces.slab.gap] * count)
        looks = independent_points(frequency) / repeats
        super().__init__(holder, faces.slab, 2 * len(faces.traces), looks)
        self.faces, self.samples = faces, [faces.sweep.sample] * count
        self.rows = sweep_rows(frequency, piece._replace(twin=twin), len(faces.traces))
        self._gamma = faces.slab.gamma_air(frequency)
        match = faces.holder.match if isinstance(faces.holder, RawResponse) else 0.0
        how = {"repeats": repeats, "raw_match": match, "normalised": bool(faces.holder)}
        self.inputs += analyser_inputs(frequency, faces.traces, options, fixture.guide, **how)
        self.inputs += self._distances(options, piece)
        self.inputs += holder.conductor_inputs(float(np.mean(faces.air)))
        if isinstance(faces.holder, EmptyLine):
            stated = at_faces(faces.sweep, None, faces.slab, options).s
            self._by_holder = np.log((faces.s + 1e-300) / (stated + 1e-300))
            # With offsets that are far off, there is no result to compare with.
            if abs(self._by_holder).mean() < 1:
                self.corrections = {**self.corrections, "empty holder": {"unmeasured": 1.0}}

    def misfit_of(self, s: Complexes, line: Turned, knobs: Knobs, at: Floats) -> Floats:
        faces, zero = self.faces, np.zeros_like(line.size)
        more = knobs.get("offsets", zero)
        if faces.holder:
            # In a holder of measured length, a longer sample leaves less air.
            more = more - knobs.get("length", zero)
        # The offset of a lone reflection is the position.
        air = np.where(
            faces.sides, knobs.get("position", zero)[..., None] * faces.sides, more[..., None]
        )
        gamma = faces.slab.guide.gamma(line.frequency, conductivity=line.conductivity) / line.size
        path = gamma[..., None] * (faces.air + air) - self._gamma[at, None] * faces.air
        if "unmeasured" in knobs:
            path = path - self._by_holder[at]
        model = s[..., faces.waves] * np.exp(-path - knobs.get("attenuation", zero)[..., None])
        return as_readings(model - faces.s[at])

    def shown(self) -> Shown:
        return shown_at_faces(self.faces)

    def starts(self, eps_max: float, magnetic: bool) -> list[Starts]:
        return find_starts(self.faces, eps_max, magnetic)

    def _distances(self, options: Options, piece: Piece) -> Iterator[Input]:
        faces, holder, given = self.faces, self.faces.holder, options.uncertainties
        u, fitted = uncertainty.u_offset(given), fitted_distance(self._gamma)
        if "offsets" in faces.doubted:
            yield fitted("offsets", (piece, "fitted"), acts_on="offsets")
        elif isinstance(holder, EmptyLine):
            yield Input("holder length", holder, holder.u_length, "offsets", show_length)
            yield Input("holder loss", holder, holder.u_attenuation, "attenuation", _show_loss)
        elif not holder and not faces.sides.all():
            # Only the sum of the two offsets matters.
            self.assumed = {**self.assumed, "offsets": f"{show_length(u)} each"}
            far = ((_FAR_OFF / u, _FAR_OFF_CHANCE),) if u and len(faces.traces) == 1 else ()
            how = {"doubts": (*_OFFSET_DOUBTS, *far), "calibrated": True}
            yield Input("offsets", piece, u * math.sqrt(2), "offsets", show_length, **how)
        if faces.sides.any():
            # The transmission and the size of the reflection leave the reflection's phase spare.
            spare = len(faces.traces) == 2 and not options.magnetic and not faces.opaque.all()
            if "position" in faces.doubted or (spare and given.offset is None):
                yield fitted("sample position", self.rows.piece[0], acts_on="position")
            else:
                yield Input(
                    "sample position",
                    piece,
                    u,
                    "position",
                    show_length,
                    doubts=_POSITION_DOUBTS,
                    searched=True,
                )


def fitted_distance(gamma: Complexes) -> partial[Input]:
    """Makes the input of a distance that is left to the fit, in air of this γ (1/m)."""
    loose = _LOOSE / float(np.median(np.imag(gamma)))
    return partial(Input, u=loose, show=show_length, calibrated=True, searched=True)


def shown_at_faces(faces: Faces) -> Shown:
    names = [
        "S21" if trace.transmitted else "S22" if trace.passes == (0, 2) else "S11"
        for trace in faces.traces
    ]
    return Shown(
        [f"{part} {name} at the faces" for name in names for part in ("Re", "Im")],
        as_readings(faces.s),
        reflection=None if names[0] == "S21" else lambda x: x[:, 0] + 1j * x[:, 1],
        plane="the sample's face",
    )


def _show_loss(nepers: float) -> str:
    return f"{nepers:.2g} Np"
