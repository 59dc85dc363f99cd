"""The search for branches, and the weighing of every hypothesis on each."""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy.special import chdtrc

from ...models.arrays import Floats
from . import fit
from .hypotheses import GLITCH, PIECE, READING, SOUND, Flaw, Hypothesis, Stray, around, log_chance
from .laws import DISPERSION, PIECES, Law, log_physical, log_prior, to_constants, to_values
from .model import Model, searched_rows
from .terms import Starts, Term

# The search lets the pieces differ and the law bend, so that it loses no branch that needs either.
_LOOSE = frozenset({Flaw(PIECES, 2.0, 1.0), Flaw(DISPERSION, 2.0, 1.0)})
# It keeps fits up to this far above the best in χ², which is more than one stray row costs.
_SEARCH_MARGIN = 25.0
# Each of its stages has so many steps, and also keeps this share of the way to the median fit.
_SEARCH = ((4, 0.4), (10, 0.0))
# Two fits are one if no reading differs between their materials by this share of its reach.
_SAME = 0.25
# A branch is dropped once the logarithm of its weight is this far below the best.
_NEGLIGIBLE = 12.0
# A search that has a weight to beat follows so many fits, unless they are this far below it.
_MOST_RIVALS, _OUTRUN = 10, 7.0
_ROUNDS = 7
# A fit broke its promise if its evidence is this far below what the linear model foresaw. That
# model is in doubt this far from the parameters where it was made.
_BROKEN_PROMISE, _FAR = 3.0, 0.1
# A χ² with a smaller chance than this is no fit.
_LEAST_CHANCE = 1e-4
# One reading may be off by a slip, or a row or a piece be wholly wrong: by these shares of their
# reach, and with this chance that any is.
_SLIPPED, _WILD, _STRAY_CHANCE = (0.04, 0.25), 0.5, 0.01
# One kind of a piece's readings may all be off, by these shares.
_REPEATED = (*_SLIPPED, 1.0)
# In a sweep, rows so many times further off than most may be glitches, if they are few. Any is
# there with this chance.
_GLITCHES, _FEW, _GLITCH_CHANCE = (4.0, 16.0), 0.25, 0.05
# Readings that are not of the sample at all lie off by these shares of their reach.
_UNRELATED, _UNRELATED_CHANCE = (0.4, 1.5), 0.003
# A normal error of the first size peaks at the density of a phase that is drawn at random. A fit
# may leave such readings the second odds; or even odds, if it has too few to do better.
_ANYWHERE, _MOST_LUCK = math.sqrt(math.tau), 0.01
# With no more degrees of freedom than this, a fit may be luck, and a misfit says little.
FEW_READINGS = 6
# About so many rows are whitened in all, to try those that may stray.
_STRAY_EFFORT = 200


@dataclass(frozen=True, eq=False)
class Outcome:
    """A hypothesis on a branch: the law's `parameters`, their `covariance`, χ², and the logarithm
    of the evidence, which leaves out the hypothesis's own chance."""

    parameters: Floats
    covariance: Floats
    chi_squared: float
    log_evidence: float


@dataclass(eq=False)
class Mode:
    """A minimum of the misfit: its `unknowns` under the hypothesis `fitted`, and the `outcomes`
    of all the hypotheses by the model made linear there."""

    model: Model
    unknowns: Floats
    frozen: fit.Sensitivities
    fitted: Hypothesis | None = None
    outcomes: dict[Hypothesis, Outcome] = field(default_factory=dict)
    # A linear model can promise more than the full one keeps, so what a fit found is a ceiling.
    verified: dict[Hypothesis, Outcome] = field(default_factory=dict)
    unmet: float = 0.0
    log_weights: dict[Hypothesis, float] = field(default_factory=dict)
    log_weight: float = -math.inf
    best: Hypothesis = SOUND
    posteriors: dict[Hypothesis, Any] = field(default_factory=dict)

    def take(self, outcomes: dict[Hypothesis, Outcome]) -> None:
        """These `outcomes`, and the weights that follow from them."""
        weights = {h: each.log_evidence + log_chance(h) for h, each in outcomes.items()}
        self.outcomes, self.log_weights = outcomes, weights
        self.best = max(weights, key=weights.__getitem__)
        self.log_weight = float(np.logaddexp.reduce(list(weights.values())))

    def retreat_if_misled(self, earlier: "Mode") -> None:
        """Go back to where the mode stood `earlier`, if its fit broke the promise that led there
        and a better one is left. Hypotheses that promised the same material were as false."""
        aim = earlier.best
        promised, found = earlier.outcomes[aim], self.verified[aim]
        if found.log_evidence > promised.log_evidence - _BROKEN_PROMISE:
            return
        here = self.model.parameters(earlier.unknowns)

        def is_alike(outcome: Outcome) -> bool:
            away = np.linalg.norm(outcome.parameters - [promised.parameters, here], axis=1)
            return bool(away[0] < away[1] and away[1] > _FAR)

        false = {h: found for h, x in earlier.outcomes.items() if is_alike(x)}
        verified = false | self.verified
        earlier.take({h: verified.get(h, x) for h, x in earlier.outcomes.items()})
        if earlier.log_weight > self.log_weight:
            vars(self).update(vars(earlier), verified=verified)

    @property
    def fits(self) -> bool:
        """Whether a hypothesis leaves no more misfit than it expects, and the settled mode is
        likelier than that the readings have nothing to do with any material."""
        if not self._is_expected(min(each.chi_squared for each in self.outcomes.values())):
            return False
        if self.best == SOUND or self.model.freedom <= FEW_READINGS:
            return True
        return self.log_support > math.log(_UNRELATED_CHANCE) and not self.may_be_luck

    @cached_property
    def log_support(self) -> float:
        """Of how much likelier the readings are from the settled mode than from no material."""
        return self._log_odds_against(list(_unrelated(self.model, _UNRELATED)), self.linearised)

    @cached_property
    def may_be_luck(self) -> bool:
        """Whether the settled mode needs a flaw, and leaves random readings too likely a cause.

        Those are taken about the fit as it stands. The linear model's misfit with a large fitted
        error undone can exceed any real one.
        """
        if self.best == SOUND:
            return False
        fitted = [
            replace(x, rows=np.concatenate((x.rows[:, :-1], x.residual[:, None]), axis=1))
            for x in self.linearised
        ]
        rivals = list(_unrelated(self.model, (_ANYWHERE,)))
        odds = self._log_odds_against([*rivals, *(x | self.best for x in rivals)], fitted)
        few = self.model.freedom <= FEW_READINGS
        return odds < math.log(_UNRELATED_CHANCE / (1.0 if few else _MOST_LUCK))

    def _log_odds_against(self, rivals: list[Hypothesis], about: list[fit.Linearised]) -> float:
        """Unrelated readings suit every branch alike, so they have the whole prior of |ε|."""
        model, only = self.model, np.zeros(len(rivals), int)
        found = fit.weigh(model, about, self.unknowns[None], only, rivals)
        count = len(model.law.knobs)
        spread = np.sqrt(np.einsum("fii->fi", found.covariance))[:, :count]
        values = np.tile(model.mean_values(model.parameters(self.unknowns)), (len(rivals), 1))
        prior = log_prior(values, spread, None) - log_prior(values[:, :1], spread[:, :1], None)
        whole = prior - np.log(math.sqrt(math.tau) * spread[:, 0])
        # Weights are odds against the sound bench, which need not be the likeliest beforehand.
        likeliest = max((flaw.chance for flaw in model.flaws), default=1.0)
        unrelated = float(np.max(found.log_likelihood + whole + list(map(log_chance, rivals))))
        return self.log_weight - math.log(max(likeliest, 1.0)) - unrelated

    @property
    def is_sound(self) -> bool:
        return self.best == SOUND and self._is_expected(self.outcomes[SOUND].chi_squared)

    def _is_expected(self, chi_squared: float) -> bool:
        return bool(chdtrc(max(self.model.freedom, 1), chi_squared) > _LEAST_CHANCE)

    @cached_property
    def linearised(self) -> list[fit.Linearised]:
        """Once the mode has settled."""
        return fit.linearise(self.model, self.unknowns[None], self.frozen)

    @cached_property
    def in_brief(self) -> "Mode":
        """The settled mode on the rows that are searched, each standing for its neighbours."""
        if all(len(part.at) == len(searched_rows(part.term)) for part in self.model.parts):
            return self
        return self.on(Model(self.model.terms, self.model.law, thinned=True, averaged=True))

    def on(self, model: Model) -> "Mode":
        """The same material and errors, for a `model` with some of the rows."""
        own = {
            part.number: (part, x) for part, x in zip(self.model.parts, self.frozen, strict=True)
        }
        frozen = []
        for part in model.parts:
            whole, slopes = own[part.number]
            rows = np.minimum(np.searchsorted(whole.at, part.at), len(whole.at) - 1)
            frozen.append({knob: slope[:, rows] for knob, slope in slopes.items()})
        return Mode(model, model.adopting(self.model, self.unknowns[None])[0], frozen)


def find_modes(
    terms: Sequence[Term],
    law: Law,
    lowest: float,
    highest: float,
    eps_near: float | None,
    to_beat: float = -math.inf,
    further: Sequence[Starts] = (),
) -> list[Mode]:
    """Those with ε′ from `lowest` to `highest`, on the rows that are searched.

    With a log weight `to_beat`, only the few that might come near it are followed. The search
    sets out from the terms' own starts, and any `further` ones.
    """
    rough, model = Model(terms, law, thinned=True, rough=True), Model(terms, law, thinned=True)
    starts = [each for term in terms for each in term.starts(highest, "mu" in law.knobs)]
    starts = [*further, *starts]
    if eps_near is not None:
        starts.append(Starts(np.array([eps_near + 0j])))
    unknowns = _unknowns_near(rough, starts)
    if lowest > 1:
        size = np.exp(rough.mean_values(rough.parameters(unknowns))[:, 0])
        unknowns = unknowns[size > 0.8 * lowest]
    unknowns = _distinct(rough, unknowns)
    for steps, share in _SEARCH if len(unknowns) else ():
        none: fit.Sensitivities = [{} for _ in rough.parts]
        loose = [_LOOSE] * len(unknowns)
        found = fit.descend(rough, unknowns, loose, none, steps=steps, robust=True)
        values = rough.mean_values(rough.parameters(found.unknowns))
        cost = found.cost - 2 * log_prior(values, np.zeros_like(values), eps_near)
        eps = to_constants(values)[0][:, 0]
        slack = 1.1 + share
        order = np.flatnonzero((eps > lowest / slack) & (eps < highest * slack))
        if not order.size:
            return []
        order = order[np.argsort(cost[order])]
        least, typical = cost[order[0]], cost[order[len(order) // 2]]
        order = order[cost[order] < least + _SEARCH_MARGIN + share * (typical - least)]
        unknowns = _distinct(rough, found.unknowns[order])
        if law.size > len(law.knobs):
            unknowns = _reshaped(rough, unknowns)
    unknowns = unknowns[: _MOST_RIVALS if to_beat > -math.inf else None]
    modes = settled(modes_at(model, model.adopting(rough, unknowns)), eps_near, to_beat)
    return [mode for mode in modes if _in_range(mode, lowest, highest)]


def modes_at(model: Model, unknowns: Floats) -> list[Mode]:
    """One to be settled from each row of `unknowns`."""
    frozen = fit.sensitivities(model, unknowns) if len(unknowns) else []
    return [Mode(model, row, fit.of_fits(frozen, [i])) for i, row in enumerate(unknowns)]


def settled(modes: list[Mode], eps_near: float | None, to_beat: float = -math.inf) -> list[Mode]:
    """The `modes` that count, heaviest first, each fitted under its best hypothesis.

    While the heaviest is not sound, stray readings and further flaws are weighed too.
    """
    moving, troubled, before = modes, False, []
    for rounds_left in reversed(range(_ROUNDS if modes else 0)):
        _weigh(moving, troubled, eps_near)
        for mode, earlier in zip(moving, before, strict=False):
            mode.retreat_if_misled(earlier)
        leader = max(modes, key=lambda mode: mode.log_weight)
        if not troubled and not leader.is_sound:
            troubled = True
            # A slip and a stray reading at once are too much to suppose, if anything else fits.
            if leader.log_weight > to_beat - _NEGLIGIBLE:
                _weigh(modes, troubled, eps_near)
        least = max(max(mode.log_weight for mode in modes) - _NEGLIGIBLE, to_beat - _OUTRUN)
        moving = [x for x in modes if x.log_weight > least and x.best != x.fitted]
        if not moving or not rounds_left:
            break
        before = [copy(mode) for mode in moving]
        _refit(moving)
    modes = sorted((x for x in modes if x.fitted is not None), key=lambda x: -x.log_weight)
    if not modes:
        return []
    kept = _first_of_each(modes[0].model, np.array([mode.unknowns for mode in modes]))
    return [modes[i] for i in kept if modes[i].log_weight > modes[0].log_weight - _NEGLIGIBLE]


def carried_over(modes: list[Mode], model: Model, eps_near: float | None) -> list[Mode]:
    """The `modes` under a `model` with more rows, or another law."""
    old, unknowns = modes[0].model, np.array([mode.unknowns for mode in modes])
    if model.law == old.law:
        start = model.adopting(old, unknowns)
    else:
        frequency, values = material_of(old, unknowns)
        start = np.zeros((len(modes), model.size))
        start[:, len(model.columns) :] = model.law.nearest(values, frequency)
    found = modes_at(model, start)
    for new, mode in zip(found, modes, strict=True):
        new.best = mode.best
    _refit(found)
    return settled(found, eps_near)


def _refit(modes: list[Mode]) -> None:
    best, start = [mode.best for mode in modes], np.array([mode.unknowns for mode in modes])
    found = fit.descend(modes[0].model, start, best, _frozen(modes))
    for i, mode in enumerate(modes):
        mode.unknowns, mode.fitted, mode.unmet = found.unknowns[i], best[i], float(found.unmet[i])


def _weigh(modes: list[Mode], troubled: bool, eps_near: float | None) -> None:
    model, unknowns = modes[0].model, np.array([mode.unknowns for mode in modes])
    linearised = fit.linearise(model, unknowns, _frozen(modes))
    lists = []
    for i, mode in enumerate(modes):
        stray = [f for each in linearised for f in _stray_flaws(each, i)] if troubled else []
        best = mode.fitted if mode.fitted and troubled else SOUND
        lists.append(list(dict.fromkeys((*around(best, model.flaws + stray), *mode.verified))))
        if mode.fitted is not None and mode.fitted not in lists[-1]:
            lists[-1].append(mode.fitted)
    fits = np.repeat(np.arange(len(modes)), [len(each) for each in lists])
    hypotheses = [hypothesis for each in lists for hypothesis in each]
    found = fit.weigh(model, linearised, unknowns, fits, hypotheses)
    slopes = model.mean_slopes(model.parameters(unknowns))[fits]
    spread = np.sqrt(np.einsum("fkp,fpq,fkq->fk", slopes, found.covariance, slopes))
    here = model.mean_values(model.parameters(unknowns))
    step = found.parameters - model.parameters(unknowns)[fits]
    values = here[fits] + (slopes @ step[..., None])[..., 0]
    # The sound hypothesis is each mode's first. One prior for all keeps their evidence comparable.
    prior = log_prior(here, spread[np.unique(fits, return_index=True)[1]], eps_near)[fits]
    evidence = (found.log_likelihood + prior + log_physical(values, spread)).tolist()
    outcomes: list[dict[Hypothesis, Outcome]] = [{} for _ in modes]
    for i, (number, hypothesis) in enumerate(zip(fits.tolist(), hypotheses, strict=True)):
        mode, chi_squared = modes[number], float(found.chi_squared[i])
        outcome = Outcome(found.parameters[i], found.covariance[i], chi_squared, evidence[i])
        if hypothesis == mode.fitted:
            lost = {"chi_squared": chi_squared + mode.unmet}
            outcome = replace(outcome, log_evidence=evidence[i] - mode.unmet / 2, **lost)
            mode.verified[hypothesis] = outcome
        outcomes[number][hypothesis] = mode.verified.get(hypothesis, outcome)
    for mode, own in zip(modes, outcomes, strict=True):
        mode.take(own)


def _frozen(modes: list[Mode]) -> fit.Sensitivities:
    return [
        {knob: np.concatenate([mode.frozen[i][knob] for mode in modes]) for knob in first}
        for i, first in enumerate(modes[0].frozen)
    ]


def _stray_flaws(each: fit.Linearised, fit_number: int) -> Iterator[Flaw]:
    """For the rows and pieces that lie furthest off, where enough others remain to tell."""
    part, rows = each.part, each.part.term.rows
    far = np.max(abs(each.residual[fit_number]) * part.per_reach, axis=1)
    order = np.argsort(-far, kind="stable")[: max(2, _STRAY_EFFORT // len(far))]
    pieces = len(set(rows.piece) - {None})
    furthest = dict.fromkeys(rows.piece[i] for i in part.at[order] if rows.piece[i] is not None)
    kinds = np.flatnonzero(part.per_reach.any(axis=0)).tolist()
    for piece in furthest if pieces > 1 else ():
        own = tuple(i for i, key in enumerate(rows.piece) if key == piece)
        if pieces > 2:
            yield Flaw(PIECE, _WILD, _STRAY_CHANCE / pieces, piece, Stray(part.number, own))
        # A slip in one kind of reading is often made again at each frequency.
        if len(own) > 1 and len(kinds) > 1 and part.counts.min() == 1:
            for reading, level in product(kinds, _REPEATED):
                chance = _STRAY_CHANCE / pieces / len(kinds) / len(_REPEATED)
                yield Flaw(READING, level, chance, own, Stray(part.number, own, reading))
    # A row that counts for less than a reading is one of a sweep, and seldom strays alone.
    for times in _GLITCHES if part.counts.min() < 1 else ():
        if 0 < (out := far > times * np.median(far)).mean() <= _FEW:
            worst = tuple(part.at[out][np.argsort(-far[out], kind="stable")].tolist())
            level = 2.0 ** round(math.log2(np.mean(far[out] ** 2)) / 2)
            yield Flaw(GLITCH, level, _GLITCH_CHANCE / 2, worst[:1], Stray(part.number, worst))
    for i in order if len(rows) > 2 and part.counts.min() == 1 else ():
        row, chance = (int(part.at[i]),), _STRAY_CHANCE / len(rows)
        if pieces < len(rows):
            yield Flaw(READING, _WILD, chance, row, Stray(part.number, row))
        for reading, level in product(np.flatnonzero(part.per_reach[i]).tolist(), _SLIPPED):
            yield Flaw(READING, level, chance / 2, row, Stray(part.number, row, reading))


def _unrelated(model: Model, levels: Sequence[float]) -> Iterator[Hypothesis]:
    """Every reading is simply wrong, or where there are two kinds, every one of a kind."""
    kinds = np.flatnonzero(model.parts[0].per_reach.any(axis=0)).tolist()
    alike = len({part.reach.shape[1] for part in model.parts}) == 1 and len(kinds) == 2
    for reading, level in product([None, *kinds * alike], levels):
        strays = ((x.term, Stray(x.number, tuple(x.at.tolist()), reading)) for x in model.parts)
        yield frozenset(
            Flaw(READING, level * x.reaches_apart, 1.0, None, stray) for x, stray in strays
        )


def _unknowns_near(model: Model, all_starts: list[Starts]) -> Floats:
    """For each start, the law's parameters and the bend that come nearest to it."""
    frequency = np.concatenate([part.frequency for part in model.parts])
    values = np.concatenate([_values_at(starts, frequency) for starts in all_starts])
    values = values[np.isfinite(values).all(axis=(1, 2)), : len(model.law.knobs)]
    return _unknowns_of(model, frequency, values)


def _reshaped(model: Model, unknowns: Floats) -> Floats:
    """The same materials, with the law's shape taking over what it can from the bend."""
    kept = np.append(~model.chosen(DISPERSION), np.zeros(model.law.size, bool))
    alike = unknowns * np.append(~model.chosen(PIECES), np.ones(model.law.size))
    return np.where(kept, unknowns, _unknowns_of(model, *material_of(model, alike)))


def _unknowns_of(model: Model, frequency: Floats, values: Floats) -> Floats:
    unknowns = np.zeros((len(values), model.size))
    unknowns[:, len(model.columns) :] = model.law.nearest(values, frequency)
    bends = np.flatnonzero(model.chosen(DISPERSION))
    if bends.size and len(values):
        rest = values - model.law.values(model.parameters(unknowns), frequency)
        basis = material_of(model, np.eye(model.size)[bends])[1].reshape(len(bends), -1)
        ridge = fit.BLUR**2 * np.eye(len(bends))
        projected = basis @ rest.reshape(len(rest), -1).T
        unknowns[:, bends] = np.linalg.solve(basis @ basis.T + ridge, projected).T
    return unknowns


def _values_at(starts: Starts, frequency: Floats) -> Floats:
    """`[start, knob, frequency]`."""
    mu = np.ones_like(starts.eps) if starts.mu is None else starts.mu
    with np.errstate(all="ignore"):
        values = np.stack((*to_values(starts.eps), *to_values(mu)), axis=1)
    if starts.frequency is None:
        return np.repeat(values[..., None], len(frequency), axis=2)
    place = np.interp(frequency, starts.frequency, np.arange(len(starts.frequency)))
    below, above = np.floor(place).astype(int), np.ceil(place).astype(int)
    return values[..., below] + (place - below) * (values[..., above] - values[..., below])


def material_of(model: Model, unknowns: Floats) -> tuple[Floats, Floats]:
    """The frequency of every row, and the values `[fit, knob, row]` there."""
    knobs = [model.knobs(part, unknowns) for part in model.parts]
    values = [np.hstack([each[name] for each in knobs]) for name in model.law.knobs]
    return np.concatenate([part.frequency for part in model.parts]), np.stack(values, axis=1)


def _distinct(model: Model, unknowns: Floats) -> Floats:
    return unknowns[_first_of_each(model, unknowns)]


def _first_of_each(model: Model, unknowns: Floats) -> list[int]:
    """The fits whose material no earlier one's is close to, as the readings see it."""
    if len(unknowns) < 2:
        return list(range(len(unknowns)))
    values, steepness = material_of(model, unknowns)[1], []
    for part in model.parts:
        slope = part.differences(model.knobs(part, unknowns), {"eps": part.steps["eps"]})[1]["eps"]
        steepness.append(np.max(np.nan_to_num(abs(slope)) * part.per_reach, axis=2))
    # Even where the readings hardly move, materials a tenth apart are not the same.
    scale, kept = np.maximum(np.hstack(steepness), 10 * _SAME), []
    for i in range(len(unknowns)):
        apart = abs(values[kept] - values[i]).max(axis=1) * np.maximum(scale[kept], scale[i])
        if not np.any(np.sqrt(np.mean(apart**2, axis=1)) < _SAME):
            kept.append(i)
    return kept


def _in_range(mode: Mode, lowest: float, highest: float) -> bool:
    outcome = mode.outcomes[SOUND]
    eps = to_constants(mode.model.mean_values(mode.model.parameters(mode.unknowns)))[0][0]
    # A fit a little outside may be the truth a little inside.
    slack = math.exp(min(3 * math.sqrt(outcome.covariance[0, 0]), 1.0))
    return lowest / slack <= eps <= highest * min(slack, 1.03)
