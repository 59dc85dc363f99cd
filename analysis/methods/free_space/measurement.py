"""Free-space records as a measurement: sweeps with their phase, or magnitudes alone."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ....models.constants import SPEED_OF_LIGHT
from ....models.errors import InputError
from ...estimation.branches import Mode
from ...findings import warning
from ...fixture import Fixture
from ...options import Options
from ...quantities import format_frequency, format_length
from ...records import AngleScan, NetworkSweep, PowerReadings, Record
from ..measurement import Measurement, Slip
from ..slab_readings import unused_findings
from ..two_port import findings
from ..two_port.faces import Faces, at_faces
from ..two_port.measurement import TwoPort
from .powers import POLARIZATIONS, PowerMeasurement, powers_of
from .references import divided, how_taken, offsets_of_thru
from .sheet import Sheet
from .sweeps import SheetSweep

# A beam with a waist of fewer wavelengths than this is no longer Gaussian.
_NARROWEST_WAIST = 0.7
# The prior chance that the analyser has divided by the empty path, though nothing says so.
_ALREADY_DIVIDED = 0.2
# Slips of a calibration, which a division by the references cancels.
_CANCELLED = ("offsets-wrong", "sign-flipped", "length-wrong")


def free_space_measurement(
    records: Sequence[Record], fixture: Fixture, options: Options
) -> Measurement:
    """Of one material's `records`. Refuses what the method cannot use."""
    if not fixture.guide.free_space:
        raise InputError("Readings against the angle of incidence need `guide=free-space`.")
    ours = [x for x in records if isinstance(x, NetworkSweep | AngleScan | PowerReadings)]
    if len(ours) < len(records):
        raise InputError("Free space takes sweeps, or powers against angle, and no slotted line.")
    sweeps = [each for each in ours if isinstance(each, NetworkSweep)]
    references, samples = ([x for x in sweeps if x.empty == empty] for empty in (True, False))
    tables = [each for each in ours if not isinstance(each, NetworkSweep)]
    if not (samples or tables) or len({x.is_plate for x in references}) < len(references):
        raise InputError(
            "Give at least one sample's file, and at most one each of the empty path and the plate."
        )
    if not samples and (references or fixture.lengths or fixture.offsets):
        raise InputError(
            "`lengths`, `offsets`, `empty_holder` and `plate` are for network-analyser files. A "
            "table gives the thickness under length_mm, and shares of the incident power."
        )
    if any(each.gap or each.backing for each in samples):
        raise InputError("A sheet in free space has no gap and no backing. Leave them out.")
    _check_beam(ours, fixture)
    samples = fixture.place(samples) if samples else []
    if tables or any(each.magnitude_only for each in samples):
        return PowerMeasurement(
            powers_of(tables, samples, references, fixture, options), fixture, options
        )
    return FreeSpace(samples, references, fixture, options)


class FreeSpace(TwoPort):
    """The placed `samples`, and the `references` that they share. Along its normal, a sheet is a
    two-port sample in a line, and so it has the same slips."""

    method = "free-space"
    checks = (
        "Check `lengths`, `incidence` and `polarization`. Sweeps that are not calibrated at the "
        "sheet's faces need `empty_holder` for S21 and `plate` for S11, and echoes a `gate`."
    )
    terms: Sequence[Any]

    def __init__(
        self,
        samples: Sequence[NetworkSweep],
        references: list[NetworkSweep],
        fixture: Fixture,
        options: Options,
    ) -> None:
        self.fixture, self._stated, self.options = fixture, fixture, options
        angle = fixture.incidence or 0.0
        sheet = Sheet(fixture.guide, math.inf, incidence=angle, tm=fixture.polarization == "tm")
        self._divided = [divided(sample, references, sheet, options) for sample in samples]
        all_faces = [at_faces(each.sweep, None, sheet, options) for each in self._divided]
        for faces in all_faces:
            findings.require_sample(faces, options.magnetic)
        self.terms = self._terms_of(all_faces)
        self.findings = [
            *unused_findings(fixture, options, "drift", "linearity", "scatter", "gap"),
            *(how_taken(term.divided, term.faces.waves) for term in self.terms),
        ]

    def slips(self, modes: list[Mode]) -> Iterable[Slip]:
        by_empty = any(each.by_empty for each in self._divided)
        for slip in super().slips(modes):
            if not by_empty or slip.finding(1.0).code not in _CANCELLED:
                yield slip
        yield from self._already_divided()

    def _already_divided(self) -> Iterator[Slip]:
        all_faces = [term.faces for term in self.terms]
        if any(any(x.sweep.offsets or ()) or not x.waves[-1] for x in all_faces):
            return
        sweeps = [replace(x.sweep, offsets=(0.0, -x.length)) for x in all_faces]
        moved = [at_faces(sweep, None, all_faces[0].slab, self.options) for sweep in sweeps]
        finding = warning(
            "already-divided",
            "The transmission fits only as a ratio to the empty path, and was taken so. Give "
            f"{offsets_of_thru(sweeps[0])} if that is right. If not, check `lengths`.",
        )
        yield Slip(self._changed(moved, self.options), _ALREADY_DIVIDED, lambda _: finding)

    def _term_of(self, faces: Faces, number: int, twin: int, repeats: int) -> Any:
        options = self._options_for(faces)
        return SheetSweep(faces, self._divided[number], self.fixture, options, twin, repeats)


def _check_beam(
    records: Sequence[NetworkSweep | AngleScan | PowerReadings], fixture: Fixture
) -> None:
    frequencies = [
        x.frequency if isinstance(x, AngleScan) else float(x.frequency.min()) for x in records
    ]
    fixture.guide.require_propagating(frequencies)
    if fixture.waist and fixture.waist < _NARROWEST_WAIST * SPEED_OF_LIGHT / min(frequencies):
        raise InputError(
            f"A `waist` of {format_length(fixture.waist)} is under {_NARROWEST_WAIST:g} "
            f"wavelengths at {format_frequency(min(frequencies))}, which no Gaussian beam has."
        )
    if fixture.incidence and not fixture.polarization:
        raise InputError(f"At an angle, the polarisations differ. Give {POLARIZATIONS}.")
