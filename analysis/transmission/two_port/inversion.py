"""Two-port sweeps to a result."""

from dataclasses import replace

import numpy as np

from ....models.arrays import Floats
from ...fixture import Fixture
from ...options import Options
from ...records import NetworkSweep
from ...remarks import DISPERSIVE, band_warnings, gap_note
from ...result import Candidate, Result
from ...uncertainty import loss_status
from .. import remarks
from ..choice import choice_notes, chosen
from ..estimates import budget, combined_fields
from ..slab import Slab
from ..sources import rounded_length
from .branches import Branch
from .diagnosis import placement_notes, sample_warnings, sweep_warnings
from .faces import Faces
from .holder import measure_holder
from .joint import Joint, combine
from .sample import fit_sample, sample_sources
from .search import joint_branches, search_sweep
from .variations import Variations


def invert_two_port(
    sweeps: list[NetworkSweep], empty: NetworkSweep | None, fixture: Fixture, options: Options
) -> Result:
    """ε, and μ if `options.magnetic`, from placed `sweeps` and maybe that of the `empty` holder."""
    slab = Slab.of(fixture)
    frequency = np.concatenate([sweep.frequency for sweep in sweeps])
    nominal = (sweeps[0].length or 0.0) + sum(sweeps[0].offsets or ())
    holder = measure_holder(empty, slab, nominal) if empty else None
    searches = [search_sweep(sweep, holder, slab, options) for sweep in sweeps]
    notes, warnings = (
        remarks.unused_options(fixture, options),
        list(band_warnings(slab.guide, frequency)),
    )
    for sweep, search in zip(sweeps, searches, strict=True):
        notes += placement_notes(sweep, search, slab)
        warnings += sweep_warnings(sweep, search)

    def fit(line: Slab, all_faces: list[Faces], branches: list[Branch]) -> Joint:
        samples = []
        for faces, branch in zip(all_faces, branches, strict=True):
            sources = sample_sources(faces, fixture, options.uncertainties, frequency.max())
            samples.append(fit_sample(line, faces, branch.starts(line, faces), sources))
        return combine(samples)

    combinations = joint_branches(searches, options)
    eps = [float(np.median([branch.eps for branch in picks])) for picks, _ in combinations]
    answer = chosen(eps, options)
    # The branches that are not the answer are summed up from the search's few points.
    joints = [
        fit(slab, [search.faces for search in searches], picks)
        if number == answer
        else fit(slab.coarse, [branch.faces for branch in picks], picks)
        for number, (picks, _) in enumerate(combinations)
    ]
    scores = [score for _, score in combinations]
    candidates = tuple(
        Candidate(chi_squared=score, **combined_fields(joint.material, joint.shares))
        for joint, score in zip(joints, scores, strict=True)
    )
    best = joints[int(np.argmin(scores)) if answer is None else answer]
    for sample in best.samples:
        warnings += sample_warnings(slab, sample)
    if answer is None:
        warnings.insert(0, _ambiguity_warning(slab, joints))
        result = Result(method="two-port", eps=None, tan_delta=None, loss="unknown")
    else:
        result = _answer(slab, best, frequency, options)
        notes += choice_notes(eps, options)
    notes, warnings = (*notes, *result.notes), (*warnings, *result.warnings)
    return replace(result, candidates=candidates, notes=notes, warnings=warnings)


def _answer(slab: Slab, joint: Joint, frequency: Floats, options: Options) -> Result:
    fields, variations = combined_fields(joint.material, joint.shares), Variations(slab, joint)
    corrections = variations.corrections()
    warnings = remarks.correction_warnings(slab, frequency, fields, corrections)
    if joint.dispersive:
        warnings.append(DISPERSIVE)
    if joint.disagreement > 1:
        warnings.append(
            f"The samples scatter {joint.disagreement:.1f} times more than their uncertainties "
            "allow, so the result's is widened. Check their lengths, and look for air gaps."
        )
    # The spread of a dispersive material says nothing of whether its loss was resolved.
    steady = combined_fields(joint.material, [s for s in joint.shares if s.name != "dispersion"])
    return Result(
        method="two-port",
        **fields,
        loss=loss_status(steady["tan_delta"], steady["u_tan_delta"]),
        dispersive=joint.dispersive,
        points=tuple(point for sample in joint.samples for point in sample.points()),
        budget=budget(joint.material, joint.shares),
        corrections=tuple(corrections),
        monte_carlo=variations.monte_carlo(options.monte_carlo) if options.monte_carlo else None,
        notes=(gap_note(slab.guide, variations.small_gap()),) if remarks.trial_gap(slab) else (),
        warnings=tuple(warnings),
    )


def _ambiguity_warning(slab: Slab, joints: list[Joint]) -> str:
    densest = max(joint.material.prod().real for joint in joints)
    top = max(sample.faces.frequency[-1] for sample in joints[0].samples)
    # In a sample under half a wavelength long, every branch has a phase of its own.
    length = rounded_length(0.8 * np.pi / float(slab.phase(top, max(densest, 1), 1.0)), 2)
    return (
        f"{len(joints)} branches fit these sweeps. A further sample about {length} "
        "long would decide, as would a wider band; or choose with --eps-near."
    )
