"""Findings from the hypotheses that the readings favour, and advice from the budget."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from ...models.arrays import Floats
from ..estimation import budget
from ..estimation.budget import Posterior
from ..estimation.hypotheses import GLITCH, PIECE, READING, Flaw, Hypothesis
from ..estimation.laws import DISPERSION, PIECES
from ..estimation.solution import Branch
from ..findings import Finding, note, warning
from ..quantities import format_length
from ..result import BudgetLine, Result
from ..rounding import number
from .measurement import Readings
from .sources import ADVICE

# A flaw is named once it, or one of its rivals, has this probability.
NAMED = 0.9
# Rivals are named until they hold this much of the probability that any is a flaw, or are so many.
_EXPLAINED, _MOST_RIVALS = 0.98, 3
# A rival makes the readings likelier by so many nats at least.
_SOME_EVIDENCE = 0.5
_DISPERSIVE = (
    "One constant permittivity does not fit all the frequencies: the material is dispersive. Use "
    "the values at each frequency; the joint result is only their mean."
)
# So many of the budget's largest lines are tried as the next step.
_STEPS_TRIED = 3


def flaw_findings(branch: Branch[Any], terms: Sequence[Readings], result: Result) -> list[Finding]:
    """One for each flaw that the readings show, and for each that they cannot tell from it."""
    found = []
    for rivals in _named(branch):
        causes = {x: _cause(branch, terms, result, *branch.suspects[x][1:]) for x in rivals}
        for source, cause in causes.items():
            others = "; or ".join(text for name, text in causes.items() if name != source)
            found.append(_finding(source, cause, others))
    return found


def is_dispersive(branch: Branch[Any]) -> bool:
    """Only if that beats the bench's own flaws."""
    return branch.probability_of([DISPERSION]) > NAMED


def next_step(branch: Branch[Any], lines: Sequence[BudgetLine], u_eps: float) -> Iterator[Finding]:
    """The one source whose removal would shrink the uncertainty of ε′ most."""
    mode = branch.mode.in_brief
    hypothesis = branch.mode.best

    def spread(*without: str) -> float:
        count = mode.model.law.size
        fit = (
            Posterior(mode, hypothesis, without) if without else budget.posterior(mode, hypothesis)
        )
        covariance = fit.covariance[-count:, -count:]
        return math.sqrt(branch.slopes[0] @ covariance @ branch.slopes[0])

    largest = sorted(lines, key=lambda line: -line.u_eps)[:_STEPS_TRIED]
    left = {line.source: spread(line.source) for line in largest if line.source in ADVICE}
    if left and largest[0].source != DISPERSION:
        source = min(left, key=left.__getitem__)
        least = min(left[source] / spread(), 1) * u_eps
        yield note(
            "next-step",
            f"To do better, {ADVICE[source].step}. That could take the uncertainty of ε′ from "
            f"{number(u_eps, 2)} to {number(least, 2)}.",
        )


def gap_effect(branch: Branch[Any], terms: Sequence[Readings]) -> Iterator[Finding]:
    """What a gap that could go unnoticed would do, as one common to all the pieces hardly shows."""
    gaps = [term.plausible_gap for term in terms]
    if any(gaps):
        eps, *loss = -budget.shift_by(branch, "gap", gaps)
        size = format_length(max(gaps))
        and_loss = f" and tan δ by {loss[0]:+.2g}" if loss else ""
        yield note(
            "gap-effect",
            f"No air gap was stated, and one may not show in the readings. One of {size} would "
            f"change ε′ by {eps:+.2g}{and_loss}. Give `gap` if the samples fit loosely.",
        )


def _named(branch: Branch[Any]) -> Iterator[list[str]]:
    """Sets of sources, of each of which at least one is a flaw."""
    suspects = {source: each[0] for source, each in branch.suspects.items()}
    silent = {source for source, advice in ADVICE.items() if not advice.cause} - {PIECES}
    suspects = {source: each for source, each in suspects.items() if source not in silent}
    certain = [source for source, probability in suspects.items() if probability > _EXPLAINED]
    yield from ([source] for source in certain)
    others = [x for x in suspects if x not in certain and _explains(branch, x)]
    total = branch.probability_of(others)
    if total > NAMED:
        counts = range(1, _MOST_RIVALS)
        enough = (n for n in counts if branch.probability_of(others[:n]) > _EXPLAINED * total)
        yield others[: next(enough, _MOST_RIVALS)]


def _explains(branch: Branch[Any], source: str) -> bool:
    """A flaw that adds no evidence keeps its prior chance beside the true one, but is no rival."""
    _, hypothesis, flaw = branch.suspects[source]
    outcomes = branch.mode.outcomes
    without = outcomes.get(hypothesis - {flaw})
    return not without or outcomes[hypothesis].log_evidence > without.log_evidence + _SOME_EVIDENCE


def _finding(source: str, cause: str, others: str) -> Finding:
    if source == DISPERSION and not others:
        return warning("dispersive", _DISPERSIVE)
    text = f"{cause[0].upper()}{cause[1:]}."
    if others:
        text = f"Perhaps {cause}. The readings would fit too if {others}."
    if source == DISPERSION:
        return warning("perhaps-dispersive", f"{text} See the values at each frequency.")
    if source == PIECES:
        remedy = "The result is their mean. Check their lengths, readings and fit in the holder."
        return warning("pieces-differ", f"{text} {remedy}")
    if source == PIECE:
        return warning(
            "stray-piece", f"{text} It was passed over; examine it, its length and its fit."
        )
    if source == READING:
        remedy = "That was passed over; check it, the sample's length, and that it has no air gap."
        return warning("stray-reading", f"{text} {remedy}")
    if source == GLITCH:
        return note("sharp-feature", f"{text} Those points were passed over.")
    code = f"{source.replace(' ', '-')}-out-of-tolerance"
    return warning(code, f"{text} The uncertainty allows for that. {ADVICE[source].remedy}")


def _cause(
    branch: Branch[Any],
    terms: Sequence[Readings],
    result: Result,
    hypothesis: Hypothesis,
    flaw: Flaw,
) -> str:
    if flaw.source == DISPERSION:
        return "the material is dispersive"
    if flaw.source == PIECES:
        return f"the pieces differ from each other{_values_of_pieces(result)}"
    if flaw.source == PIECE:
        return f"{_name(terms, flaw.key)} disagrees with the other samples"
    if flaw.source == GLITCH and flaw.stray:
        name = terms[flaw.stray.term].name_of_row(flaw.stray.rows[0])
        return f"there is a glitch in {name}, or the resonance of a higher mode"
    posterior = budget.posterior(branch.mode, hypothesis)
    if stray := flaw.stray:
        row, *more = stray.rows
        residuals = posterior.residuals(stray.term, row)
        first = terms[stray.term].describe_stray(row, stray.reading, residuals)
        return first + ", and that sample's other such readings are off too" * bool(more)
    size = posterior.size_of(flaw)
    shown = size.input.show(abs(size.value))
    words = {"piece": _name(terms, size.key), "too": "little" if size.value > 0 else "much"}
    return ADVICE[flaw.source].cause.format(size=shown, **words)


def _name(terms: Sequence[Readings], key: Hashable) -> str:
    for term in terms:
        if key in term.rows.piece:
            return repr(term.samples[term.rows.piece.index(key)])
    return "the samples"


def _values_of_pieces(result: Result) -> str:
    """Such as ": ε′ is 1.94 for 'A' and 1.98 for 'B'", or of tan δ if that differs more clearly."""
    losses = _extremes(result, "tan_delta", "tan δ", 2)
    return max(_extremes(result, "eps", "ε′", 4), losses)[1]


def _extremes(result: Result, field: str, symbol: str, digits: int) -> tuple[float, str]:
    """The lowest and the highest piece: their distance in standard uncertainties, and a text."""
    pieces: dict[tuple[str, float | None], list[tuple[float, float]]] = {}
    for point in result.points:
        value, u = getattr(point, field), getattr(point, f"u_{field}")
        if value is not None and u:
            pieces.setdefault((point.sample, point.length), []).append((value, u))
    means = sorted((*_weighted_mean(np.array(rows)), key[0]) for key, rows in pieces.items())
    if len(means) < 2:
        return 0.0, ""
    (low, u_low, first), (high, u_high, last) = means[0], means[-1]
    text = f": {symbol} is {low:.{digits}g} for {first!r} and {high:.{digits}g} for {last!r}"
    return (high - low) / math.hypot(u_low, u_high), text


def _weighted_mean(values_and_uncertainties: Floats) -> tuple[float, float]:
    """With the uncertainty of the best, as a piece's points share most of their errors."""
    values, u = values_and_uncertainties.T
    return float(np.average(values, weights=u**-2)), float(u.min())
