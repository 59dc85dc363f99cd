"""The joint result with other inputs: each correction left out, or every input drawn at random."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....models.arrays import Complexes, Floats
from ...result import Correction, MonteCarlo
from ...uncertainty import summarise_trials
from ..estimates import constants, correction, total
from ..remarks import with_trial_gap
from ..slab import Slab
from ..sources import Shift
from .faces import Faces
from .joint import CALIBRATION, Joint
from .pointwise import solve

_POINTS = 24

Change = Callable[[int, Faces], tuple[Slab, Faces]]


class Variations:
    """Solves a few points of each sample again, chosen to stand for the weighted mean."""

    def __init__(self, slab: Slab, joint: Joint) -> None:
        self._slab, self._joint = slab.coarse, joint
        self._subsets = []
        for sample, weights in zip(joint.samples, joint.weights, strict=True):
            index, share = _representatives(weights)
            faces = sample.faces.at(index)
            self._subsets.append((faces, solve(self._slab, faces, sample.material[index]), share))

    def corrections(self) -> list[Correction]:
        """What the walls, the gap and the empty holder each changed."""
        slab, changes = self._slab, dict[str, Change]()
        if slab.guide.width and slab.conductivity < math.inf:
            perfect = Shift(walls=math.inf)
            changes["wall loss"] = lambda _, f: (perfect.apply(slab), f.shifted(slab, perfect))
        if slab.gap:
            changes["air gap"] = lambda _, faces: (slab.gapless, faces)
        if self._joint.samples[0].faces.holder:
            changes["empty holder"] = lambda _, f: (slab, replace(f, s=f.s / f.holder_effect))
        material = self._joint.material
        return [correction(name, material, self._varied(how)) for name, how in changes.items()]

    def small_gap(self) -> Correction:
        """What a small gap would change, had it been declared."""
        gapped = with_trial_gap(self._slab)
        material = self._varied(lambda _, faces: (gapped, faces))
        return correction("air gap", material, self._joint.material)

    def monte_carlo(self, trials: int) -> MonteCarlo:
        """The fixture's and the calibration's errors go through the full model."""
        joint, random = self._joint, np.random.default_rng(0)
        names = {source.name for sample in joint.samples for source in sample.effects}
        rest = total([s for s in joint.shares if s.name not in {*names, CALIBRATION}])
        drawn = random.multivariate_normal(np.zeros(len(rest)), rest, trials, check_valid="ignore")
        materials = np.array([self._varied(self._drawn_fixture(random)) for _ in range(trials)])
        materials += drawn.view(complex) + self._calibration_errors(random, trials)
        return summarise_trials(*constants(materials).T[:2])

    def _varied(self, change: Change) -> Complexes:
        material = self._joint.material
        for number, (faces, solution, share) in enumerate(self._subsets):
            again = solve(*change(number, faces), solution.material)
            material = material + share @ (again.material - solution.material)
        return material

    def _drawn_fixture(self, random: np.random.Generator) -> Change:
        common: dict[str, float] = {}
        shifts = []
        for sample in self._joint.samples:
            errors = {source: random.normal() * source.u for source in sample.effects}
            fields = {
                source.field: common.setdefault(source.field, error) if source.shared else error
                for source, error in errors.items()
            }
            shifts.append(Shift(**fields))
        slab = self._slab
        return lambda number, faces: (
            shifts[number].apply(slab),
            faces.shifted(slab, shifts[number]),
        )

    def _calibration_errors(self, random: np.random.Generator, trials: int) -> Complexes:
        """In each trial the mean errs as one point does, which is taken by its weight."""
        errors = []
        totals = np.array([share.sum() for _, _, share in self._subsets])
        counts = random.multinomial(trials, totals / totals.sum())
        for (faces, solution, share), count in zip(self._subsets, counts, strict=True):
            index = random.choice(len(share), count, p=share / share.sum())
            picked, start = faces.at(index), solution.material[index]
            error = (picked.calibration.errors(picked.s) * random.normal(size=(2, count, 2))).sum(0)
            errors.append(
                solve(self._slab, replace(picked, s=picked.s + error), start).material - start
            )
        return np.concatenate(errors)


def _representatives(weights: Floats) -> tuple[Floats, Floats]:
    """Indices of points at even steps of the cumulative weight, and the weight of each."""
    if len(weights) <= _POINTS:
        return np.flatnonzero(weights), weights[weights > 0]
    levels = (np.arange(_POINTS) + 0.5) / _POINTS * weights.sum()
    index, count = np.unique(np.searchsorted(np.cumsum(weights), levels), return_counts=True)
    return index, count / _POINTS * weights.sum()
