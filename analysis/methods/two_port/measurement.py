"""Two-port sweeps as a measurement."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from ...estimation.branches import Mode
from ...estimation.hypotheses import GLITCH
from ...estimation.laws import Constant, Restless
from ...estimation.solution import Branch
from ...findings import Finding, warning
from ...fixture import Fixture
from ...options import Options
from ...records import NetworkSweep
from ...result import Candidate, Result, with_findings
from ..analyser import CALIBRATION, ECHOES
from ..holder import show_length
from ..measurement import Measurement, Slip
from ..slab import Slab
from ..slab_readings import BUDGET_NAMES, unused_findings
from . import findings
from .empty_holder import EmptyLine, measure_holder
from .faces import Faces, at_faces
from .readings import SweepReadings
from .slips import AGREED, Reading, disagreement, other_readings

# The prior chance that a sample is magnetic though the user did not say so.
_MAGNETIC = 0.003
# It is so many times less for a μ that resonates, or that a wrong length would mimic.
_RARER = 30.0
# Readings this far from any dielectric's may be those of a resonant μ.
_STRONGLY = 0.1
# The prior chance that a material changes too erratically for a smooth curve, and the sources that
# would otherwise take the blame.
_RESTLESS, _BLAMED = 1e-4, {CALIBRATION, ECHOES, GLITCH}
# A length that the readings gave is known beforehand to this share.
_REFITTED_LENGTH = 0.03


class TwoPort(Measurement):
    """The `sweeps` of one material, and maybe one of the empty holder."""

    method = "two-port"
    budget_names = BUDGET_NAMES
    checks = (
        "Check `guide`, `lengths` and `offsets`, the calibration, and that the sample is uniform."
    )
    terms: Sequence[SweepReadings]
    mu_unasked = False

    def __init__(self, sweeps: Sequence[NetworkSweep], fixture: Fixture, options: Options) -> None:
        self._stated, given, holder = fixture, options, None
        samples = fixture.place([sweep for sweep in sweeps if not sweep.empty])
        if empty := next((sweep for sweep in sweeps if sweep.empty), None):
            nominal = (samples[0].length or 0.0) + sum(samples[0].offsets or ())
            holder = measure_holder(empty, fixture, options, nominal)
        if isinstance(holder, EmptyLine):
            fixture, options = holder.fixture, holder.options
        self.fixture, self.options = fixture, options
        all_faces = [at_faces(x, holder, Slab.of(fixture, x.gap), options) for x in samples]
        for faces in all_faces:
            findings.require_sample(faces, options.magnetic)
        self.terms = self._terms_of(all_faces)  # pyright: ignore[reportIncompatibleVariableOverride]
        self.findings = [
            *unused_findings(self._stated, given, "drift", "linearity", "scatter"),
            *(each for faces in all_faces for each in findings.sweep_findings(faces, options)),
        ]

    def slips(self, modes: list[Mode]) -> Iterable[Slip]:
        all_faces, options = [term.faces for term in self.terms], self.options
        off = [0.0 if options.magnetic else disagreement(x, options.eps_max) for x in all_faces]
        found = [list(other_readings(x, options, d)) for x, d in zip(all_faces, off, strict=True)]
        # A slip is made in one sweep, or alike in all that show it.
        for code in dict.fromkeys(each.finding.code for own in found for each in own):
            alike = [next((x for x in own if x.finding.code == code), None) for own in found]
            yield self._slip(alike)
        if options.law:
            return
        if max(off) <= AGREED:
            # Each point has its material, so if they fit no smooth curve, the curve is at fault.
            if not modes or not modes[0].fits or {x.source for x in modes[0].best} & _BLAMED:
                yield Slip(self, _RESTLESS, _erratic, law=Restless(magnetic=options.magnetic))
        elif all(len(x.traces) == 2 and not x.opaque.all() for x in all_faces):
            magnetic = self._changed(all_faces, replace(options, magnetic=True))
            magnetic.mu_unasked = not any(x.code == "not-reciprocal" for x in self.findings)
            # A wrong length acts as a μ with no loss, and is far commoner.
            rival = any("length" in each.faces.doubted for own in found for each in own)
            chance = _MAGNETIC / (_RARER if rival else 1)
            yield Slip(magnetic, chance, _looks_magnetic, law=Constant(magnetic=True))
            if max(off) > _STRONGLY:
                yield Slip(magnetic, chance / _RARER, _looks_magnetic, law=Restless(magnetic=True))

    def how_to_decide(self, candidates: Sequence[Candidate]) -> str:
        densest = max((each.eps or 1) * (each.mu or 1) for each in candidates)
        top = max(term.faces.frequency[-1] for term in self.terms)
        # In a sample under half a wavelength long, every branch has a phase of its own.
        length = 0.8 * math.pi / float(self.terms[0].faces.slab.phase(top, max(densest, 1), 1.0))
        both = "" if len(self.terms[0].faces.traces) == 2 else "both S11 and S21, "
        return f"{both}a wider band or a further sample about {show_length(length)} long"

    def complete(self, result: Result, branch: Branch[Any] | None) -> Result:
        if self.mu_unasked:
            findings.require_plausible_mu(result)
        found: list[Finding] = []
        for term in self.terms:
            found += (
                *term.line_findings(result),
                *findings.holder_findings(term.faces, self._stated),
            )
        if branch is None:
            return with_findings(result, *found)
        points, start = list(result.points), 0
        for part in branch.model.parts:
            term, pieces = part.term, part.term.rows.piece
            firsts = [rows[0] for rows in term.point_groups() or ()] or range(len(pieces))
            stop = start + sum(pieces[i] is not None for i in firsts)
            if own := next((each for each in self.terms if each is term), None):
                faces, knobs = own.faces, part.turned_by(branch.mode.unknowns[None])
                fitted = float(knobs["position"][0, 0]) if "position" in knobs else 0.0
                found += findings.position_findings(faces, faces.moved + fitted)
                if result.mu is not None:
                    for i in findings.unsound_points(faces, points[start:stop]).nonzero()[0]:
                        points[start + i] = replace(points[start + i], ill_conditioned=True)
                found += findings.material_findings(faces, points[start:stop], result)
            start = stop
        return with_findings(replace(result, points=tuple(points)), *found)

    def _terms_of(self, all_faces: Sequence[Faces]) -> list[SweepReadings]:
        lengths = [faces.length for faces in all_faces]
        return [
            self._term_of(faces, i, lengths[:i].count(d), lengths.count(d))
            for i, (faces, d) in enumerate(zip(all_faces, lengths, strict=True))
        ]

    def _term_of(self, faces: Faces, number: int, twin: int, repeats: int) -> SweepReadings:
        return SweepReadings(faces, self.fixture, self._options_for(faces), twin, repeats)

    def _options_for(self, faces: Faces) -> Options:
        if "length" not in faces.doubted:
            return self.options
        given = replace(self.options.uncertainties, length=_REFITTED_LENGTH * faces.length)
        return replace(self.options, uncertainties=given)

    def _changed(self, all_faces: Sequence[Faces], options: Options) -> "TwoPort":
        changed = copy(self)
        changed.options = options
        changed.terms = changed._terms_of(all_faces)
        return changed

    def _slip(self, readings: Sequence[Reading | None]) -> Slip:
        """Of one kind, in each sweep that has one of the `readings`."""
        pairs = zip(readings, self.terms, strict=True)
        changed = self._changed([(reading or term).faces for reading, term in pairs], self.options)
        made = [reading for reading in readings if reading]
        finding = replace(made[0].finding, message=" ".join(x.finding.message for x in made))
        refused = "length" in made[0].faces.doubted
        return Slip(changed, made[0].chance, lambda _: finding, refused=refused)


def _looks_magnetic(_: float) -> Finding:
    return warning(
        "looks-magnetic",
        "The sample looks magnetic: no material with μ = 1 gives both its reflection and its "
        "transmission, so μ was fitted too. Give `magnetic=True` if that is right. If not, check "
        "`guide`, `lengths`, `offsets` and any `incidence`, as ε′ is then wrong too.",
    )


def _erratic(_: float) -> Finding:
    return warning(
        "erratic-dispersion",
        "The material changes with frequency as few passive ones do. Unless it is resonant, check "
        "`lengths`, `offsets` and the calibration: the branch may be wrong.",
    )
