"""A branch's uncertainty source by source (GUM), its Monte Carlo check, and what would move it."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...models.arrays import Floats
from . import fit
from .branches import Mode, modes_at
from .hypotheses import SOUND, Flaw, Hypothesis
from .laws import DISPERSION, Constant, Law, to_constants
from .model import Model
from .part import material
from .solution import Branch
from .terms import Input, Term

INSENSITIVITY = "insensitivity"
# The vague prior of the law's parameters gets a line once it holds this share of a variance.
_NOTICED = 0.01
# A knob's effect is taken from this share of its setting.
_NUDGE = 1e-3
# A change of no reading by more than this share of its reach acts linearly.
_SLIGHT = 0.05


@dataclass(frozen=True, eq=False)
class Size:
    """The fitted `value` of the error of an `input` that has this `key`, in its unit, and the
    same in standard uncertainties as `times`."""

    input: Input
    key: Hashable
    value: float
    times: float


class Posterior:
    """All the unknowns of a `mode` under a `hypothesis`, by the model made linear there.

    The sources named in `without` are taken as exact.
    """

    def __init__(self, mode: Mode, hypothesis: Hypothesis, without: Sequence[str] = ()) -> None:
        model, only = mode.model, np.zeros(1, int)
        self.mode, self.model, self.hypothesis = mode, model, hypothesis
        self.variances = model.variances([hypothesis], mode.unknowns[None])
        self.variances[0, [group.input.source in without for group in model.groups]] *= 1e-6
        self.whitenings, self.white = [], []
        for each in mode.linearised:
            whitening, _ = each.whitening(only, self.variances, fit.strays(each.part, [hypothesis]))
            self.whitenings.append(whitening[0])
            self.white.append(each.whitened(only, whitening)[0])
        scale = fit.scales(model, self.variances)
        gram = np.sum([white.T @ white for white in self.white], axis=0)
        matrix = fit.with_priors(gram[None], scale)[0]
        inverse, self.spreads = np.linalg.inv(matrix[:-1, :-1]), scale[0, :-1]
        self.covariance = inverse * np.outer(self.spreads, self.spreads)
        # The errors themselves, and then the law's step from the mode's own parameters.
        self.solved = -self.spreads * (inverse @ matrix[:-1, -1])

    @property
    def unknowns(self) -> Floats:
        errors = np.arange(self.model.size) < len(self.model.columns)
        return self.solved + np.where(errors, 0.0, self.mode.unknowns)

    @property
    def response(self) -> Floats:
        """`[parameter, unknown]`: the change that one standard error of each would call for."""
        return self.covariance[len(self.model.columns) :] / self.spreads

    def shares(self) -> dict[str, Floats]:
        """Each source's part of the covariance of the law's parameters."""
        model, count = self.model, self.model.law.size
        parts: dict[str, Floats] = defaultdict(lambda: np.zeros((count, count)))
        awake = self.variances[0, model.column_groups] > 0
        for column, effect, counts in zip(model.columns, self.response.T, awake, strict=False):
            if counts:
                parts[column.source] += np.outer(effect, effect)
        vague = self.response[:, -count:]
        parts[INSENSITIVITY] = vague @ vague.T
        stray = next((flaw.source for flaw in self.hypothesis if flaw.stray), None)
        for each, whitening, white in zip(
            self.mode.linearised, self.whitenings, self.white, strict=True
        ):
            by_white = white[:, :-1] @ self.covariance[:, -count:]
            gain = whitening.mT @ by_white.reshape(*whitening.shape[:2], count)
            rest = by_white.T @ by_white
            for group in each.covariances:
                if variance := self.variances[0, group]:
                    covariance = each.covariance(group, np.zeros(1, int)).reshape(whitening.shape)
                    part = variance * np.sum(gain.mT @ covariance @ gain, axis=0)
                    parts[model.groups[group].input.source] += part
                    rest -= part
            if stray:
                parts[stray] += rest
        return parts

    def residuals(self, term: int, row: int) -> Floats:
        """The fitted model less the readings, at one `row` of a `term`."""
        linear = self.mode.linearised[term]
        place = np.searchsorted(linear.part.at, row)
        return np.append(self.solved, 1.0) @ linear.rows[0, :, place]

    def shift(self, changes: Sequence[Floats]) -> Floats:
        """Of the law's parameters, if each part's readings changed by `changes[row, reading]`."""
        slope = np.zeros(self.model.size)
        for part, change, whitening, white in zip(
            self.model.parts, changes, self.whitenings, self.white, strict=True
        ):
            slope += white[:, :-1].T @ (whitening @ part.in_blocks(change)[..., None]).ravel()
        return self.covariance[len(self.model.columns) :] @ slope

    def size_of(self, flaw: Flaw) -> Size:
        """The error that lies furthest out under a `flaw`, with what all share on its knob."""
        sizes = [size for size in self.sizes(flaw.source) if size.input.doubts]
        worst = next(size for size in sizes if flaw.key in (None, size.key, size.input.manner))
        knob = worst.input.acts_on if isinstance(worst.input.acts_on, str) else None
        shared = (x for x in sizes if x.input.acts_on is knob and not x.input.singly)
        more = sum(x.value for x in shared if x.input.part != worst.input.part)
        return replace(worst, value=worst.value + more)

    def sizes(self, source: str) -> list[Size]:
        """The fitted errors of a `source`, the furthest out first."""
        model, found = self.model, []
        for (column, number), group in zip(model.columns.items(), model.column_groups, strict=True):
            if column.source == source:
                each, times = model.groups[group].input, float(self.solved[number])
                found.append(Size(each, column.key, times * _u_of(each, column.key), times))
        for linear, whitening, white in zip(
            self.mode.linearised, self.whitenings, self.white, strict=True
        ):
            part, left = linear.part, white @ np.append(self.solved, 1.0)
            pull = part.in_rows(whitening.mT @ left.reshape(*whitening.shape[:2], 1))
            for folded in (x for x in part.folded if x.input.source == source):
                effect = part.effect(folded.input, {k: x[0] for k, x in linear.slopes.items()})
                errors = np.zeros((folded.labels.max() + 1, effect.shape[-1]))
                np.add.at(errors, folded.labels, np.einsum("nmc,nm->nc", effect, pull))
                errors *= -self.variances[0, folded.group] * folded.sharing
                label = int(np.linalg.norm(errors, axis=1).argmax())
                key, times = part.labels(folded.input)[1][label], np.linalg.norm(errors[label])
                times = float(np.copysign(times, errors[label, 0]))
                if folded.input.independent:
                    times = float(np.sqrt(np.mean(errors**2)))
                found.append(Size(folded.input, key, times * _u_of(folded.input, key), times))
        return sorted(found, key=lambda size: -abs(size.times))


def posterior(mode: Mode, hypothesis: Hypothesis) -> Posterior:
    """Made once for each settled `mode`."""
    if hypothesis not in mode.posteriors:
        mode.posteriors[hypothesis] = Posterior(mode, hypothesis)
    return mode.posteriors[hypothesis]


def shares(branch: Branch[Any]) -> dict[str, Floats]:
    """Each source's part of the covariance of the branch's constants.

    What the hypotheses of the mixture disagree by goes to their flaws.
    """
    parts: dict[str, Floats] = defaultdict(lambda: np.zeros_like(branch.covariance))
    flawed = [each for each in branch.components if each.hypothesis]
    for each in branch.components:
        own = posterior(each.mode, each.hypothesis).shares()
        for source, part in own.items():
            parts[source] += each.share * part
        blamed = sorted(
            x.source for x in each.hypothesis or (flawed[0].hypothesis if flawed else ())
        )
        blamed = blamed or [max(own, key=lambda source: own[source][0, 0])]
        for source in blamed:
            parts[source] += each.share * branch.departure(each) / len(blamed)
    return _of_constants(parts, branch.slopes)


def band_spread(branch: Branch[Any]) -> Floats:
    """The covariance of the constants across the band, which a single value cannot convey."""
    total = np.zeros((len(branch.constants),) * 2)
    for each in branch.components:
        model = each.mode.model
        bent = any(flaw.source == DISPERSION for flaw in each.hypothesis)
        if isinstance(model.law, Constant) and not bent:
            continue
        unknowns = posterior(each.mode, each.hypothesis).unknowns
        unknowns[: len(model.columns)] *= model.chosen(DISPERSION)
        knobs = [model.knobs(part, unknowns[None]) for part in model.parts]
        values = np.column_stack([np.hstack([x[k][0] for x in knobs]) for k in model.law.knobs])
        away = (values - values.mean(axis=0)) @ to_constants(values.mean(axis=0))[1].T
        total += each.share * away.T @ away / len(away)
    return total


def forecast(terms: Sequence[Term], law: Law, parameters: Floats) -> dict[str, Floats]:
    """The `shares` that readings like the `terms` would give on a sound bench, if the `law` had
    these `parameters`."""
    model = Model(terms, law)
    (mode,) = modes_at(model, np.append(np.zeros(len(model.columns)), parameters)[None])
    slopes = to_constants(model.mean_values(parameters))[1] @ model.mean_slopes(parameters)
    return _of_constants(Posterior(mode, SOUND).shares(), slopes)


def monte_carlo(branch: Branch[Any], trials: int) -> Floats:
    """`[trial, constant]`, from drawing every reading and input and fitting the full model."""
    random, found = np.random.default_rng(0), []
    counts = random.multinomial(trials, [each.share for each in branch.components])
    for each, count in zip(branch.components, counts.tolist(), strict=True):
        if count:
            drawn = _refitted(each.mode, each.hypothesis, count, random=random)
            found.append(each.outcome.parameters + drawn - _refitted(each.mode, each.hypothesis))
    return to_constants(branch.model.mean_values(np.concatenate(found)))[0]


def corrections(branch: Branch[Any]) -> dict[str, Floats]:
    """For each correction that a term makes: the constants with it, less those without it."""
    mode, terms, found = branch.mode.in_brief, branch.model.terms, {}
    for name in dict.fromkeys(name for term in terms for name in term.corrections):
        settings = [term.corrections.get(name, {}) for term in terms]
        changes = [_change(mode, i, settings[x.number]) for i, x in enumerate(mode.model.parts)]
        parts = zip(changes, mode.model.parts, strict=True)
        if max(np.max(abs(change) * part.per_reach) for change, part in parts) < _SLIGHT:
            found[name] = branch.slopes @ posterior(mode, branch.mode.best).shift(changes)
        else:
            both = [_refitted(mode, branch.mode.best, settings=x)[0] for x in ((), settings)]
            found[name] = np.subtract(*to_constants(mode.model.mean_values(np.array(both)))[0])
    return found


def shift_by(branch: Branch[Any], knob: str, settings: Sequence[float]) -> Floats:
    """How far the constants would be off if a `knob` truly had each term's `settings`."""
    mode, changes = branch.mode.in_brief, []
    for part, frozen in zip(mode.model.parts, mode.frozen, strict=True):
        setting, knobs = settings[part.number], mode.model.knobs(part, mode.unknowns[None])
        if not setting:
            changes.append(np.zeros(part.reach.shape))
            continue
        slopes, held = part.split(frozen or part.term.sensitivities(*material(knobs), part.at))
        if knob not in slopes:
            slopes = part.differences(knobs | held, {knob: _NUDGE * setting})[1]
        changes.append(slopes[knob][0] * setting)
    return branch.slopes @ posterior(mode, branch.mode.best).shift(changes)


def _change(mode: Mode, number: int, settings: Mapping[str, float]) -> Floats:
    """Of the misfit of a part, when its knobs are turned further by these `settings`."""
    part = mode.model.parts[number]
    knobs = mode.model.knobs(part, mode.unknowns[None]) | part.split(mode.frozen[number])[1]
    turned = {knob: knobs.get(knob, 0 * knobs["eps"]) + x for knob, x in settings.items()}
    return (part.differences(knobs | turned, {})[0] - part.differences(knobs, {})[0])[0]


def _refitted(
    mode: Mode,
    hypothesis: Hypothesis,
    count: int = 1,
    settings: Sequence[Mapping[str, float]] = (),
    random: np.random.Generator | None = None,
) -> Floats:
    """The law's parameters from `count` fits, on few rows that stand for all."""
    few = mode.in_brief
    start, frozen = np.tile(few.unknowns, (count, 1)), fit.of_fits(few.frozen, [0] * count)
    found = fit.descend(
        few.model, start, [hypothesis] * count, frozen, settings=settings, random=random
    )
    return few.model.parameters(found.unknowns)


def _of_constants(parts: dict[str, Floats], slopes: Floats) -> dict[str, Floats]:
    found = {source: slopes @ part @ slopes.T for source, part in parts.items()}
    total = np.sum(list(found.values()), axis=0).diagonal()
    if np.all(found[INSENSITIVITY].diagonal() <= _NOTICED * total):
        del found[INSENSITIVITY]
    return found


def _u_of(each: Input, key: Hashable) -> float:
    u = np.abs(each.u)
    if u.ndim and isinstance(each.key, list) and key in each.key:
        return float(u[each.key.index(key)])
    return float(u.max())
