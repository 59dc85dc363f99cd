"""Power readings to a result."""

import math
from dataclasses import replace

import numpy as np

from ...fixture import Fixture
from ...options import Options
from ...records import PowerReadings
from ...remarks import DISPERSIVE, band_warnings, gap_note
from ...result import Candidate, Correction, Result
from ...uncertainty import loss_status
from .. import remarks
from ..choice import choice_notes, chosen, fitting
from ..estimates import Share, budget, combined_fields, correction, total
from ..slab import Slab
from ..sources import line_sources, rounded_length
from .bands import fit_bands
from .fit import Fit, descend, fit_branch
from .fringes import Fringes
from .inputs import Inputs
from .search import find_branches
from .spread import input_shares, monte_carlo, ripple_share

# Residuals above this fraction of the power are no detector's noise.
_POOR_FIT = 0.08


def invert_fabry_perot(records: list[PowerReadings], fixture: Fixture, options: Options) -> Result:
    """One complex ε from transmitted or reflected power against length, frequency or both."""
    slab, fringes, given = Slab.of(fixture), Fringes.of(records), options.uncertainties
    inputs = Inputs(line_sources(fixture, given, fringes.frequency.max()), given)
    found = find_branches(slab, fringes, inputs, options)
    near = fitting(np.real([f.eps for f in found]), np.array([f.score for f in found]), options)
    fits = [fit_branch(slab, fringes, found[i].eps, inputs) for i in near]
    best = min(fits, key=lambda fit: fit.score)
    candidates = tuple(
        Candidate(
            chi_squared=float(fit.residual @ best.errors.solve(fit.residual[:, None])[:, 0]),
            **combined_fields(np.array([fit.eps]), _shares(fit, inputs)),
        )
        for fit in fits
    )
    eps = [fit.eps.real for fit in fits]
    notes = remarks.unused_options(fixture, options, also=("offset",))
    warnings = list(band_warnings(slab.guide, fringes.frequency))
    warnings += _fit_warnings(fringes, best)
    answer = chosen(eps, options)
    if answer is None:
        warnings.insert(0, _ambiguity_warning(slab, fringes, eps))
        result = Result(method="fabry-perot", eps=None, tan_delta=None, loss="unknown")
    else:
        result = _answer(slab, fringes, fits[answer], inputs, options)
        notes += choice_notes(eps, options)
    notes, warnings = (*notes, *result.notes), (*warnings, *result.warnings)
    return replace(result, candidates=candidates, notes=notes, warnings=warnings)


def _answer(slab: Slab, fringes: Fringes, fit: Fit, inputs: Inputs, options: Options) -> Result:
    material, parts = np.array([fit.eps]), _shares(fit, inputs)
    steady, bands = combined_fields(material, parts), fit_bands(slab, fringes, fit, inputs)
    corrections = _corrections(slab, fit)
    warnings = remarks.correction_warnings(slab, fringes.frequency, steady, corrections)
    if bands.spread:
        parts.append(bands.spread)
        warnings.append(DISPERSIVE)
    if steady["tan_delta"] < -3 * steady["u_tan_delta"]:
        warnings.append(
            "The sample seems to amplify, which a passive one cannot. "
            "Check the reading of the incident power."
        )
    if steady["u_eps"] > 0.1 * steady["eps"]:
        warnings.append(
            "These powers hardly depend on ε′. Measure over a wider range of lengths or "
            "frequencies, so as to span a whole fringe."
        )
    notes, check = [], None
    if remarks.trial_gap(slab):
        change = _difference("air gap", remarks.with_trial_gap(slab), slab, fit)
        notes.append(gap_note(slab.guide, change))
    if options.monte_carlo:
        other = total(parts) - total(input_shares(fit, inputs))
        check = monte_carlo(slab, fit, inputs, other, options.monte_carlo)
    return Result(
        method="fabry-perot",
        **combined_fields(material, parts),
        loss=loss_status(steady["tan_delta"], steady["u_tan_delta"]),
        dispersive=bands.spread is not None,
        points=bands.points,
        budget=budget(material, parts),
        corrections=tuple(corrections),
        monte_carlo=check,
        notes=tuple(notes),
        warnings=tuple(warnings),
    )


def _shares(fit: Fit, inputs: Inputs) -> list[Share]:
    return [*input_shares(fit, inputs), ripple_share(fit)]


def _corrections(slab: Slab, fit: Fit) -> list[Correction]:
    without = {}
    if slab.guide.width and slab.conductivity < math.inf:
        without["wall loss"] = replace(slab, conductivity=math.inf)
    if slab.gap:
        without["air gap"] = slab.gapless
    return [_difference(name, slab, line, fit) for name, line in without.items()]


def _difference(name: str, one: Slab, other: Slab, fit: Fit) -> Correction:
    """The result in `one` line less that in the `other`, from some of the readings."""
    index = fit.fringes.spread(48)
    some, errors = fit.fringes.at(index), fit.errors.at(index)
    # With the common errors free, the fit would take up part of the very change that is sought.
    errors = replace(errors, by_common=errors.by_common[:, :0])
    eps = [[descend(line.coarse, some, fit.eps, errors)] for line in (one, other)]
    return correction(name, *np.array(eps))


def _fit_warnings(fringes: Fringes, fit: Fit) -> list[str]:
    misfit = math.sqrt(np.mean(fit.errors.noise**2) / np.mean(fringes.power**2))
    if misfit < _POOR_FIT:
        return []
    return [
        f"The fit misses the powers by {misfit:.0%}, so the branch may be wrong too. Check the "
        "guide, the lengths, the incident power, and which wave each reading is of."
    ]


def _ambiguity_warning(slab: Slab, fringes: Fringes, eps: list[float]) -> str:
    # In a sample under a quarter wave long, the power falls steadily as ε′ rises.
    length = np.pi / 2 / float(slab.phase(fringes.frequency.max(), max(*eps, 1), 1.0))
    return (
        f"{len(eps)} branches fit these powers. A further sample about "
        f"{rounded_length(length, 2)} long would help decide, as would more "
        "frequencies; or choose with --eps-near."
    )
