"""Free-space records as a measurement: sweeps with their phase, or magnitudes alone."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ....models.constants import SPEED_OF_LIGHT
from ....models.errors import InputError
from ...estimation import budget
from ...estimation.branches import Mode
from ...estimation.solution import Branch
from ...findings import note, warning
from ...fixture import Fixture
from ...options import Options
from ...quantities import format_frequency, format_length
from ...records import AngleScan, NetworkSweep, PowerReadings, Record
from ...result import Result
from ..measurement import Measurement, Slip
from ..slab_readings import unused_findings
from ..two_port import findings
from ..two_port.faces import Faces, at_faces
from ..two_port.measurement import TwoPort
from .powers import PowerMeasurement, powers_of
from .readings import POLARIZATIONS, polarization_slip
from .references import (
    as_reflection,
    divided,
    how_taken,
    offsets_of_thru,
    reflected_to_second_horn,
    require_not_swapped,
)
from .sheet import Sheet
from .sweeps import SheetSweep

# A beam with a waist of fewer wavelengths than this is no longer Gaussian.
_NARROWEST_WAIST = 0.7
# The prior chance that the analyser has divided by the empty path, though nothing says so.
_ALREADY_DIVIDED = 0.2
# Slips of a calibration, which a division by the references cancels.
_CANCELLED = ("offsets-wrong", "sign-flipped", "length-wrong")
# Sweeps that need a further error of this size in their level are of no sheet at all.
_WILD_LEVEL = 0.4
_NEED_REFERENCES = (
    "Sweeps that are not calibrated at the sheet's faces need `empty_holder` for S21 and `plate` "
    "for S11, and echoes a `gate`."
)
_PHASES_UNUSED = (
    "Beside readings with no phase, only the magnitudes of the sweeps were fitted. To use their "
    "phases, make them a run of their own and analyse the runs together."
)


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
    said = []
    if fixture.incidence and options.use == "s11" and reflected_to_second_horn(samples, references):
        samples, references = ([*map(as_reflection, x)] for x in (samples, references))
        said.append("S21 was taken as the reflection, since it is strong with the plate in place.")
    require_not_swapped(references)
    found: Measurement
    if tables or any(each.magnitude_only for each in samples):
        powers = powers_of(tables, samples, references, fixture, options)
        found = PowerMeasurement(powers, fixture, options)
        if not all(each.magnitude_only for each in samples):
            said.append(_PHASES_UNUSED)
    else:
        found = FreeSpace(samples, references, fixture, options)
    found.findings = [*found.findings, *(note("free-space-reference", text) for text in said)]
    return found


class FreeSpace(TwoPort):
    """The placed `samples`, and the `references` that they share. Along its normal, a sheet is a
    two-port sample in a line, and so it has the same slips."""

    method = "free-space"
    checks = f"Check `lengths`, `incidence` and `polarization`. {_NEED_REFERENCES}"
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
        all_faces = [x.with_noise(at_faces(x.sweep, None, sheet, options)) for x in self._divided]
        try:
            for faces in all_faces:
                findings.require_sample(faces, options.magnetic)
        except InputError as error:
            # The horns' own delay, left in a coarse sweep, looks like noise.
            raise error if references else InputError(f"{error} {_NEED_REFERENCES}") from None
        self.terms = self._terms_of(all_faces)
        self.findings = [
            *unused_findings(fixture, options, "drift", "linearity", "scatter", "gap"),
            *map(how_taken, self._divided, (faces.waves for faces in all_faces)),
        ]

    def slips(self, modes: list[Mode]) -> Iterable[Slip]:
        by_empty = any(each.by_empty for each in self._divided)
        for slip in super().slips(modes):
            if not by_empty or slip.finding(1.0).code not in _CANCELLED:
                yield slip
        yield from self._already_divided()
        if self.fixture.incidence:
            other = replace(self.terms[0].sheet, tm=not self.terms[0].sheet.tm)
            crossed = [replace(term.faces, slab=other) for term in self.terms]
            yield polarization_slip(self._changed(crossed, self.options))

    def complete(self, result: Result, branch: Branch[Any] | None) -> Result:
        if branch and any(flaw.source == "level" for flaw in branch.mode.best):
            sizes = budget.posterior(branch.mode, branch.mode.best).sizes("level")
            if any(abs(x.value) > _WILD_LEVEL and not x.input.searched for x in sizes):
                raise InputError(f"No sheet fits the readings. {self.checks}")
        return super().complete(result, branch)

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
