"""From terms to branches with their probabilities, and the choice among them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from ...models.arrays import Floats
from .bands import starts_across_bands
from .branches import FEW_READINGS, Mode, Outcome, carried_over, find_modes
from .hypotheses import SOUND, Flaw, Hypothesis, log_chance
from .laws import COMMONEST_EPS, Constant, Law, to_constants
from .model import Model
from .terms import Term

Tag = TypeVar("Tag")

# A branch is listed from the first probability, and is the answer from the second.
LISTED, DECIDED = 1e-4, 0.99
# A hint chooses the nearest of the branches that are at least this likely against the best.
_PLAUSIBLE = 0.05
# Measured air comes out a little below 1.
_LOWEST_EPS = 0.98
# A fit to few readings may be luck if its misfit and its ε′ are this unlikely together, in nats.
_SURPRISING = 3.0
# Modes within so many standard uncertainties of each other are one branch.
_OVERLAP = 2.0
# A branch's mixture leaves out hypotheses with less than this share, and any beyond so many.
_LEAST_SHARE, _MOST_COMPONENTS = 5e-4, 10
# No hypothesis takes ln|ε| or a loss angle further than this from where the full model was fitted.
_LINEAR_WITHIN = 0.3


@dataclass(frozen=True, eq=False)
class Variant(Generic[Tag]):
    """The same readings as other `terms`, as if a slip had been made with this prior `chance`.

    It may also have another `law`, or another `span` of ε′. One that stands `apart` shares no
    branch with the others, however near their values. `tag` is the caller's.
    """

    tag: Tag
    chance: float
    terms: Sequence[Term]
    law: Law | None = None
    span: tuple[float, float] | None = None
    apart: bool = False


@dataclass(frozen=True, eq=False)
class Component:
    """A `hypothesis` on a `mode`, with its `share` of a branch's mixture."""

    mode: Mode
    hypothesis: Hypothesis
    share: float

    @cached_property
    def outcome(self) -> Outcome:
        """With its material no further from the fit than the linear model holds."""
        outcome, model = self.mode.outcomes[self.hypothesis], self.mode.model
        here = model.parameters(self.mode.unknowns)
        step = outcome.parameters - here
        times = abs(step[: len(model.law.knobs)]).max() / _LINEAR_WITHIN
        return replace(outcome, parameters=here + step / times) if times > 1 else outcome


@dataclass(frozen=True, eq=False)
class Branch(Generic[Tag]):
    """A material that fits. Its `members` are modes, heaviest first, each with the logarithm of
    its prior chance and the variant that it needs, if any."""

    probability: float
    members: Sequence[tuple[Mode, float, Variant[Tag] | None]]

    @property
    def mode(self) -> Mode:
        return self.members[0][0]

    @property
    def model(self) -> Model:
        return self.mode.model

    @property
    def variant(self) -> Variant[Tag] | None:
        return self.members[0][2]

    @cached_property
    def components(self) -> list[Component]:
        """The mixture that gives the value and its uncertainty, heaviest first.

        A flaw counts by the evidence that it adds. One that the readings give no sign of is left
        to its allowance, so that a stated uncertainty means what it says.
        """
        found = []
        for mode, log_prior, _ in self.members:
            outcomes = mode.outcomes
            for hypothesis, outcome in outcomes.items():
                simpler = [outcomes.get(hypothesis - {flaw}) for flaw in hypothesis]
                known = max((x.log_evidence for x in simpler if x), default=-math.inf)
                if known < outcome.log_evidence:
                    added = math.log(-math.expm1(known - outcome.log_evidence))
                    weight = log_prior + log_chance(hypothesis) + outcome.log_evidence + added
                    found.append((weight, mode, hypothesis))
        found = sorted(found, key=lambda each: -each[0])[:_MOST_COMPONENTS]
        shares = _normalised([weight for weight, _, _ in found])
        shares = shares[shares > _LEAST_SHARE]
        return [
            Component(mode, hypothesis, float(share))
            for (_, mode, hypothesis), share in zip(found, shares / shares.sum(), strict=False)
        ]

    @cached_property
    def parameters(self) -> Floats:
        """The law's, as the mixture's mean."""
        return np.sum([each.share * each.outcome.parameters for each in self.components], axis=0)

    @cached_property
    def covariance(self) -> Floats:
        """Of the `parameters`."""
        parts = [x.share * (x.outcome.covariance + self.departure(x)) for x in self.components]
        return np.sum(parts, axis=0)

    def departure(self, component: Component) -> Floats:
        """The square of how far a `component` lies from the mean."""
        away = component.outcome.parameters - self.parameters
        return np.outer(away, away)

    @cached_property
    def constants(self) -> Floats:
        """ε′, tan δ, μ′ and tan δμ, as far as the law has them, over the band."""
        return to_constants(self.model.mean_values(self.parameters))[0]

    @cached_property
    def slopes(self) -> Floats:
        """Of the `constants` by the `parameters`."""
        by_values = to_constants(self.model.mean_values(self.parameters))[1]
        return by_values @ self.model.mean_slopes(self.parameters)

    @cached_property
    def suspects(self) -> dict[str, tuple[float, Hypothesis, Flaw]]:
        """For each source, likeliest first: the probability that it is a flaw on the heaviest
        mode, and the best hypothesis in which it is, with that flaw."""
        weights = self.mode.log_weights
        total: dict[str, float] = defaultdict(float)
        best: dict[str, tuple[Hypothesis, Flaw]] = {}
        shares = zip(weights, _normalised(list(weights.values())).tolist(), strict=True)
        for hypothesis, share in sorted(shares, key=lambda each: -each[1]):
            for flaw in hypothesis:
                total[flaw.source] += share
                best.setdefault(flaw.source, (hypothesis, flaw))
        order = sorted(total, key=lambda source: (-total[source], source))
        return {source: (total[source], *best[source]) for source in order}

    def probability_of(self, sources: Iterable[str]) -> float:
        """That at least one of these `sources` is a flaw on the heaviest mode."""
        weights, named = self.mode.log_weights, set(sources)
        flawed = [any(flaw.source in named for flaw in hypothesis) for hypothesis in weights]
        return float(_normalised(list(weights.values()))[flawed].sum())


@dataclass(frozen=True, eq=False)
class Solution(Generic[Tag]):
    """The `branches` that are listed, likeliest first, and the `answer` if there is one.

    There are no branches if nothing fits.
    """

    branches: list[Branch[Tag]]
    answer: Branch[Tag] | None

    def without(self, ruled_out: Sequence[Branch[Tag]], eps_near: float | None) -> "Solution[Tag]":
        """The other branches that fit, with all the probability."""
        rest = [branch for branch in self.branches if branch not in ruled_out]
        if not rest or not rest[0].mode.fits:
            return Solution([], None)
        total = sum(branch.probability for branch in rest)
        rest = [Branch(branch.probability / total, branch.members) for branch in rest]
        return _chosen(rest, eps_near, has_rivals=True)


def solve(
    terms: Sequence[Term],
    law: Law,
    eps_max: float,
    eps_near: float | None = None,
    variants: Callable[[list[Mode]], Iterable[Variant[Tag]]] = lambda _: (),
) -> Solution[Tag]:
    """Weigh every branch of the `terms`. The `variants`, which may learn from the modes found,
    are weighed too unless a sound bench fits."""
    span = (_LOWEST_EPS, eps_max)
    further = starts_across_bands(terms, law, *span)
    stated = find_modes(terms, law, *span, eps_near, further=further)
    found: list[tuple[list[Mode], float, Variant[Tag] | None]] = [(stated, 0.0, None)]
    heaviest = stated[0].log_weight if stated else -math.inf
    for variant in _worth_weighing(stated, variants):
        prior, its_law = math.log(variant.chance), variant.law or law
        to_beat = heaviest - prior
        its_span = variant.span or span
        modes = find_modes(variant.terms, its_law, *its_span, eps_near, to_beat, further)
        found.append((modes, prior, variant))
        heaviest = max(heaviest, modes[0].log_weight + prior) if modes else heaviest
    members = []
    for modes, prior, variant in found:
        modes = [x for x in modes if x.log_weight + prior > heaviest + 1.5 * math.log(LISTED)]
        if modes and not modes[0].model.is_whole:
            whole = Model(modes[0].model.terms, modes[0].model.law)
            modes = carried_over(modes, whole, eps_near)
        members += [(mode, prior, variant) for mode in modes]
    members.sort(key=lambda each: -each[0].log_weight - each[1])
    if not members or not members[0][0].fits:
        return Solution([], None)
    branches = [branch for branch in _pooled(members) if branch.probability >= LISTED]
    return _chosen(branches, eps_near, has_rivals=len(members) > 1)


def _worth_weighing(
    stated: list[Mode], variants: Callable[[list[Mode]], Iterable[Variant[Tag]]]
) -> Iterable[Variant[Tag]]:
    """A sound fit ends the search, unless so few readings could have given it by luck."""
    if not stated or not stated[0].is_sound:
        return variants(stated)
    model, sound = stated[0].model, stated[0].outcomes[SOUND]
    values = model.mean_values(sound.parameters)
    surprise = sound.chi_squared / 2 + max(values[0] - math.log(COMMONEST_EPS), 0)
    if model.freedom > FEW_READINGS or surprise < _SURPRISING:
        return ()
    return (each for each in variants(stated) if each.apart and not each.span)


def _pooled(members: list[tuple[Mode, float, Variant[Tag] | None]]) -> list[Branch[Tag]]:
    shares = _normalised([mode.log_weight + prior for mode, prior, _ in members])
    modes = [mode for mode, _, _ in members]
    pools: dict[int, list[int]] = {}
    kinds = [(_family(mode.model.law), x if x and x.apart else None) for mode, _, x in members]
    for i, kind in enumerate(kinds):
        alike = (j for j in pools if kinds[j] == kind)
        pools.setdefault(next((j for j in alike if _overlap(modes[i], modes[j])), i), []).append(i)
    branches = [
        Branch(min(float(shares[pool].sum()), 1.0), [members[i] for i in pool])
        for pool in pools.values()
    ]
    return sorted(branches, key=lambda branch: -branch.probability)


def _family(law: Law) -> Law:
    """Constants that differ only in how they may bend have the same parameters."""
    return Constant(law.lossy, law.magnetic) if isinstance(law, Constant) else law


def _overlap(first: Mode, second: Mode) -> bool:
    """Flaws that blame different readings may give one branch two losses."""
    one, other = (mode.outcomes[mode.best] for mode in (first, second))
    spread = np.sqrt(np.diag(one.covariance + other.covariance))
    near = abs(one.parameters - other.parameters) < _OVERLAP * spread
    if first.best and second.best and first.model.law == Constant():
        return bool(near[0])
    return bool(near.all())


def _chosen(
    branches: list[Branch[Tag]], eps_near: float | None, *, has_rivals: bool
) -> Solution[Tag]:
    best = branches[0]
    if eps_near is not None:
        plausible = [x for x in branches if x.probability >= _PLAUSIBLE * best.probability]
        return Solution(branches, min(plausible, key=lambda x: abs(x.constants[0] - eps_near)))
    if best.probability < DECIDED:
        return Solution(branches, None)
    # However few the readings, a choice among minima must not rest on a flaw that fits by luck.
    return Solution([], None) if has_rivals and best.mode.may_be_luck else Solution(branches, best)


def _normalised(log_weights: Sequence[float]) -> Floats:
    weights = np.exp(np.subtract(log_weights, max(log_weights)))
    return weights / weights.sum()
