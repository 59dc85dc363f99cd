"""From observations to a result: search, choose, settle, and account for the uncertainty."""

from dataclasses import replace

import numpy as np

from ...models.errors import InputError
from ..fixture import Fixture
from ..options import Options
from ..remarks import band_warnings
from ..result import Candidate, Method, Result
from ..uncertainty import loss_status
from .branches import Branches, Search, fitting, rivals
from .budget import budget, estimate, estimates, monte_carlo, shares
from .classical import classical_points
from .consistency import settle
from .diagnosis import doubt_of_set_up, tie_warning
from .fit import Fits
from .model import Hypothesis, Model
from .observations import Observations
from .points import PointSolver, unsolved_points
from .remarks import result_notes, result_warnings, scatter_warnings
from .suspects import suspect
from .widening import Floor, gap_floor, gap_notes, misfit_variance

_NOTHING_FITS = (
    "No permittivity up to {:g} fits the readings, even if it may vary with frequency and from "
    "sample to sample."
)
_CHECK = "Check the guide, the lengths, the fixture, --eps-max, and that the samples are alike."
_UNRELIABLE = "Do not rely on this result: it is the least bad, with its uncertainty widened."
_STRAINED = (
    "No branch fits as one constant material: each needs dispersion, or more scatter than the "
    "uncertainties allow. Check the lengths, the fixture and --eps-max."
)


def solve(
    method: Method, data: Observations, few: Observations, fixture: Fixture, options: Options
) -> Result:
    """The result of all the `data`. The search for branches starts on a `few` of them."""
    model = Model(data, fixture, options.uncertainties, Hypothesis())
    search = Search(
        Model(few, fixture, model.given, Hypothesis()), options.eps_max, options.eps_near
    )
    branches = search.branches()
    doubt = doubt_of_set_up(search, options, branches.nothing_fits)
    band = tuple(band_warnings(fixture.guide, data.loads.nominal))
    warnings = (*band, doubt.warning) if doubt else band
    verdict = _NOTHING_FITS.format(options.eps_max)
    if branches.nothing_fits and not branches.one_is_clear:
        raise InputError(" ".join((verdict, doubt.warning if doubt else _CHECK, *band)))
    # The full-wave gap model is too slow to fit to every point of a long sweep.
    joint = search.model if search.cell.slow and not data.slotted else model
    fits = _on_all_readings(branches, joint, options)
    if len(fits) > 1 and options.eps_near is None:
        return Result(
            eps=None,
            tan_delta=None,
            method=method,
            loss="measured" if data.has_loss else "unknown",
            candidates=tuple(sorted(_candidates(fits), key=lambda each: each.eps or 0)),
            points=unsolved_points(model, options.eps_max),
            warnings=(
                *warnings,
                tie_warning(fits, options),
                *[_STRAINED] * (0 < branches.strain < 3),
            ),
        )
    chosen = int(np.argmin(abs(fits.eps - (options.eps_near or 0))))
    fit = settle(fits[[chosen]], joint, branches.strain > 0)
    misfit = None
    if branches.nothing_fits:
        fits, chosen = fits[[chosen]], 0
        variance = misfit_variance(fits, fit, doubt.fits if doubt else None)
        misfit = Floor("scatter", variance, f"{verdict} {_CHECK} {_UNRELIABLE}")
    result = _result(method, fit, model, options, misfit)
    candidates = _candidates(fits)
    candidates[chosen] = replace(candidates[chosen], **_material(result))
    return replace(
        result,
        candidates=tuple(sorted(candidates, key=lambda each: each.eps or 0)),
        warnings=(*warnings, *_hint_warnings(fits, chosen, options), *result.warnings),
        notes=(*_branch_notes(fits, options), *result.notes),
    )


def _on_all_readings(branches: Branches, model: Model, options: Options) -> Fits:
    fits = branches.fits
    if len(fits) == 1 or len(fits.model.data.loads) == len(model.data.loads) or branches.strain > 1:
        return fits
    refined = fits.under(model.assuming(fits.model.hypothesis)).distinct()
    return rivals(refined, options.eps_near is not None) if fitting(refined) else fits


def _result(
    method: Method, fit: Fits, model: Model, options: Options, misfit: Floor | None
) -> Result:
    whole = fit.model.data is model.data
    solver = PointSolver(fit if whole else fit.under(model.assuming(fit.model.hypothesis), 1))
    parts, doubt = shares(fit), suspect(fit)
    if doubt:
        # The truth may lie anywhere between the two explanations.
        parts["scatter"] = parts.get("scatter", 0) + np.outer(doubt.shift, doubt.shift) / 3
    points = solver.points(options.eps_max)
    floors = [floor for floor in (misfit, gap_floor(fit, parts, points)) if floor]
    for floor in floors:
        parts = floor.raising(parts)
    tan_delta = float(fit.tan_delta[0]) if fit.model.data.has_loss else None
    joint = estimate(float(fit.eps[0]), tan_delta, np.sum(list(parts.values()), axis=0))
    result = Result(
        **vars(joint),
        method=method,
        loss=loss_status(joint.tan_delta, joint.u_tan_delta),
        dispersive=fit.model.hypothesis.degree > 0,
        points=points,
        budget=budget(fit, parts),
        corrections=solver.corrections(points),
        classical=tuple(classical_points(fit.model, points)) if fit.model.data.slotted else (),
        monte_carlo=monte_carlo(fit, options.monte_carlo) if options.monte_carlo else None,
    )
    return replace(
        result,
        warnings=(
            *(floor.warning for floor in floors),
            *scatter_warnings(fit),
            *([doubt.warning] if doubt else []),
            *result_warnings(result, solver),
        ),
        notes=(*result_notes(result, solver), *gap_notes(fit, joint.u_eps or 0, points)),
    )


def _candidates(fits: Fits) -> list[Candidate]:
    pairs = zip(estimates(fits), fits.chi_squared.tolist(), strict=True)
    return [Candidate(**vars(each), chi_squared=chi_squared) for each, chi_squared in pairs]


def _material(result: Result) -> dict[str, float | None]:
    names = ("eps", "tan_delta", "u_eps", "u_tan_delta", "correlation")
    return {name: getattr(result, name) for name in names}


def _hint_warnings(fits: Fits, chosen: int, options: Options) -> tuple[str, ...]:
    if options.eps_near is None:
        return ()
    away = abs(fits.eps - options.eps_near)
    if len(fits) > 1 and np.sort(away)[1] < 1.5 * away[chosen]:
        rival = fits.eps[np.argsort(away)[1]]
        return (
            f"ε′ = {rival:.4g} fits too, and is almost as near to --eps-near {options.eps_near:g}. "
            "Measure another length or frequency to be sure of the branch.",
        )
    if not 2 / 3 < fits.eps[chosen] / options.eps_near < 1.5:
        return (
            f"The branch found is far from --eps-near {options.eps_near:g}. "
            "Check the material, the length and the fixture.",
        )
    return ()


def _branch_notes(fits: Fits, options: Options) -> tuple[str, ...]:
    if len(fits) > 1:
        return (f"{len(fits)} branches fit, and --eps-near chose among them.",)
    if fits.model.freedom < 1:
        return (
            f"This is the only branch up to ε′ = {options.eps_max:g}, but there is no reading to "
            "spare that could check it, the length or the fixture.",
        )
    return ()
