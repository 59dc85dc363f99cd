"""From measurements to a result, the same way for every method."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from ...models.errors import InputError
from ..estimation import budget
from ..estimation.branches import Mode
from ..estimation.laws import DISPERSION, Law
from ..estimation.solution import DECIDED, Branch, Solution, Variant, solve
from ..findings import Finding, note, warning
from ..options import Options
from ..result import Candidate, Estimate, Result, with_findings
from ..uncertainty import loss_status
from . import accounts, diagnosis
from .law import solved_under_law, with_law
from .measurement import Measurement, Readings, Slip

# A slip, and all the measurements as they stand if it was made.
_Slipped: TypeAlias = tuple[Slip, Sequence[Measurement]]

# The chance that ε′ lies above the top of the search, over and above the prior's own fall.
_ABOVE_THE_TOP = 0.2
_MOST_SHOWN = 8
# Warnings that cannot be why nothing fits.
_HARMLESS = ("loss-unknown", "loss-upper-bound", "vswr-unresolved")
# Of answers with a rival this likely, about one in 200 is on the wrong branch.
_WORTH_A_WORD = 0.001


def solution_of(
    measurements: Sequence[Measurement], options: Options
) -> tuple[Solution[_Slipped], list[Finding]]:
    """The branches of the set-up as stated, and any word of another that fits too."""

    def solved(law: Law) -> Solution[_Slipped]:
        variants = partial(_variants, measurements, options)
        return solve(_terms(measurements), law, options.eps_max, options.eps_near, variants)

    return _without_refused(solved_under_law(measurements, options, solved), options)


def conclude(measurements: Sequence[Measurement], options: Options) -> Result:
    """The one material that all the `measurements` saw. Errors of one key are shared by all."""
    found, doubts = solution_of(measurements, options)
    if not found.branches:
        stated = (x for each in measurements for x in each.findings if x.code not in _HARMLESS)
        warnings = (x.message for x in stated if x.severity == "warning")
        checks = dict.fromkeys(each.checks for each in measurements)
        under = f" under `law={options.law}`" if options.law else ""
        verdict = f"No permittivity up to {options.eps_max:g} fits the readings{under}."
        raise InputError(" ".join((verdict, *checks, *warnings)))
    if (branch := found.answer) is None:
        result = _tie(found.branches, measurements, options)
    else:
        if branch.variant:
            slip, measurements = branch.variant.tag
            doubts.append(slip.finding(float(branch.constants[0])))
        result = with_law(_answer(branch, found.branches, measurements, options), branch, options)
    stated = (finding for each in measurements for finding in each.findings)
    result = with_findings(result, before=(*stated, *doubts))
    for each in measurements:
        result = each.complete(result, branch)
    names = measurements[0].budget_names
    lines = (replace(x, source=names.get(x.source, x.source)) for x in result.budget)
    return replace(result, budget=tuple(lines))


def _terms(measurements: Iterable[Measurement]) -> list[Readings]:
    return [term for each in measurements for term in each.terms]


def _variants(
    measurements: Sequence[Measurement], options: Options, modes: list[Mode]
) -> Iterator[Variant[_Slipped]]:
    def above(eps: float) -> Finding:
        text = f"ε′ = {eps:.4g} fits the readings better than any up to {options.eps_max:g}."
        return warning("above-the-search", f"{text} Raise `eps_max` above that.")

    span = (options.eps_max, max(10 * options.eps_max, 1000))
    higher = Slip(measurements[0].quick(), _ABOVE_THE_TOP, above, refused=True, span=span)
    slips = [(i, slip) for i, each in enumerate(measurements) for slip in each.slips(modes)]
    for i, slip in [*slips, (0, higher)]:
        changed = [*measurements[:i], slip.measurement, *measurements[i + 1 :]]
        yield Variant(
            (slip, changed), slip.chance, _terms(changed), slip.law, slip.span, slip.refused
        )


def _without_refused(
    found: Solution[_Slipped], options: Options
) -> tuple[Solution[_Slipped], list[Finding]]:
    slipped = {x: x.variant.tag[0] for x in found.branches if x.variant}
    refused = [branch for branch, slip in slipped.items() if slip.refused]
    probability = sum(branch.probability for branch in refused)
    if not refused:
        return found, []
    finding = slipped[refused[0]].finding(float(refused[0].constants[0]))
    rest = found.without(refused, options.eps_near)
    if not rest.branches and refused[0].mode.may_be_luck:
        return rest, []
    if not rest.branches or probability > DECIDED:
        raise InputError(finding.message)
    # The slip that is named must itself be likelier than the set-up as stated.
    named = sum(each.probability for each in refused if slipped[each] is slipped[refused[0]])
    return rest, [finding] * (named > 1 - probability)


def _tie(
    branches: list[Branch[_Slipped]], measurements: Sequence[Measurement], options: Options
) -> Result:
    candidates = [accounts.candidate(branch) for branch in branches]
    likeliest = _by_eps(candidates[:_MOST_SHOWN])
    shown = ", ".join(f"{each.eps:.4g}" for each in likeliest)
    tie = warning(
        "several-branches",
        f"{len(branches)} permittivities fit: ε′ = {shown}{', …' * (len(branches) > _MOST_SHOWN)}. "
        f"To decide, measure {measurements[0].how_to_decide(candidates)}, or give `eps_near` if "
        "you know the material roughly.",
    )
    result = Result(
        eps=None,
        tan_delta=None,
        method=measurements[0].method,
        loss="measured" if any(each.sees_loss for each in measurements) else "unknown",
        candidates=_by_eps(candidates),
        points=tuple(accounts.unsolved_points(_terms(measurements), options.eps_max)),
    )
    best = branches[0]
    slips = [best.variant.tag[0].finding(float(best.constants[0]))] if best.variant else []
    return with_findings(result, tie, *slips)


def _answer(
    branch: Branch[_Slipped],
    branches: list[Branch[_Slipped]],
    measurements: Sequence[Measurement],
    options: Options,
) -> Result:
    terms, parts = _terms(measurements), budget.shares(branch)
    steady = accounts.candidate(branch, np.sum(list(parts.values()), axis=0))
    if (spread := budget.band_spread(branch)).any():
        parts[DISPERSION] = parts.get(DISPERSION, 0) + spread
    chosen = accounts.candidate(branch, np.sum(list(parts.values()), axis=0))
    others = [accounts.candidate(each) for each in branches if each is not branch]
    trials = options.monte_carlo
    result = Result(
        **{each.name: getattr(chosen, each.name) for each in fields(Estimate)},
        method=measurements[0].method,
        loss=loss_status(steady.tan_delta, steady.u_tan_delta),
        dispersive=diagnosis.is_dispersive(branch),
        candidates=_by_eps([chosen, *others]),
        points=tuple(accounts.solved_points(branch, terms, options.eps_max)),
        budget=accounts.budget_lines(parts, terms),
        corrections=accounts.corrections(branch),
        monte_carlo=accounts.monte_carlo(branch, trials) if trials else None,
    )
    return with_findings(
        result,
        *_choice_findings(chosen, others, branch.model.freedom, options),
        *diagnosis.flaw_findings(branch, terms, result),
        *_value_findings(steady),
        *diagnosis.next_step(branch, result.budget, chosen.u_eps or 0),
        *diagnosis.gap_effect(branch, terms),
    )


def _by_eps(candidates: Iterable[Candidate]) -> tuple[Candidate, ...]:
    return tuple(sorted(candidates, key=lambda each: each.eps or 0))


def _choice_findings(
    chosen: Candidate, others: list[Candidate], freedom: float, options: Options
) -> Iterator[Finding]:
    hint, eps = options.eps_near, chosen.eps or 0
    if not others and freedom < 1:
        yield note(
            "branch-unchecked",
            f"This is the only branch up to ε′ = {options.eps_max:g}, but there is no reading to "
            "spare that could check it, the length or the fixture.",
        )
    rival = max(others, key=lambda each: each.probability or 0, default=None)
    if hint is None:
        if rival and (chance := rival.probability or 0) > _WORTH_A_WORD:
            yield note(
                "runner-up",
                f"ε′ = {rival.eps:.4g} is not ruled out: it is {100 * chance:.1f} % likely. "
                "If the material could be that, measure another length or frequency.",
            )
        return
    if rival:
        yield note("hint-chose", "Several branches fit, and `eps_near` chose among them.")
    near = [x for x in others if abs((x.eps or 0) - hint) < 1.5 * abs(eps - hint)]
    if likely := [x for x in near if (x.probability or 0) > 1 - diagnosis.NAMED]:
        yield warning(
            "hint-between-branches",
            f"ε′ = {likely[0].eps:.4g} fits too, and is almost as near to `eps_near={hint:g}`. "
            "Measure another length or frequency to be sure of the branch.",
        )
    elif not 2 / 3 < eps / hint < 1.5:
        yield warning(
            "hint-far",
            f"The branch found is far from `eps_near={hint:g}`. "
            "Check the material, the length and the fixture.",
        )


def _value_findings(value: Candidate) -> Iterator[Finding]:
    eps, u_eps = value.eps or 1, value.u_eps or 0
    if (value.tan_delta or 0) < -3 * (value.u_tan_delta or 0):
        yield warning(
            "negative-loss",
            "tan δ is below zero by more than its uncertainty, which no passive material has. "
            "Check `walls`, which may be too lossy, and the reference or the calibration.",
        )
    if eps + 2 * u_eps < 1:
        text = "ε′ is below 1, which no dielectric has. Check the length and the fixture."
        yield warning("eps-below-one", text)
    if u_eps > accounts.ILL_CONDITIONED * eps:
        yield warning(
            "poorly-determined",
            "The readings hardly determine ε′, and an uncertainty this large is itself rough. "
            "See what leads the budget, or measure a sample of another size.",
        )
