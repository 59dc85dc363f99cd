"""From sweeps to the materials that fit all of them."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ....models.errors import InputError
from ...options import Options
from ...records import NetworkSweep
from ..choice import DECISIVE, fitting, require_searchable
from ..slab import Slab
from ..sources import Shift
from .branches import Branch, find_branches, heavy_tailed
from .faces import Faces, at_faces
from .holder import Holder

# Typical χ² of a point, which has two degrees of freedom, above which the model does not fit.
POOR_FIT = 9.0
# Samples of one material are not alike to better than this.
_LIKENESS = 0.005
_UNUSUAL = 30.0


@dataclass(frozen=True, eq=False)
class Search:
    """One sample's sweep as it was understood, and its branches, best first."""

    faces: Faces
    branches: list[Branch]
    conjugated: bool = False
    flipped: bool = False

    @property
    def badness(self) -> float:
        """Of the best branch: about 2 if the readings are as the model expects."""
        if not self.branches:
            return np.inf
        # The score also counts dispersion, which is no fault in itself.
        return max(self.branches[0].misfit, self.branches[0].score / 3)


def search_sweep(
    sweep: NetworkSweep, holder: Holder | None, slab: Slab, options: Options
) -> Search:
    """The branches of a `sweep`. If it fits badly as it stands, the usual mistakes are tried."""
    require_searchable(slab, sweep.frequency.max(), sweep.length or 0.0)
    faces = at_faces(sweep, holder, slab, options)
    if options.magnetic and faces.opaque.all():
        raise InputError(
            f"{sweep.sample!r} transmits nothing above the noise, and the reflection alone cannot "
            "give both ε and μ. Measure a thinner sample."
        )
    best = _placed(slab, faces, options)
    if best.badness > POOR_FIT and not options.magnetic and not faces.one_way:
        # A narrow band gives the position only to a quarter wave, which is the reflection's sign.
        flipped = replace(faces, s=faces.s * [-1, 1])
        best = _clearly_better(best, replace(_placed(slab, flipped, options), flipped=True))
    if best.badness > POOR_FIT and (len(faces.frequency) >= 5 or not best.branches):
        mirrored = at_faces(replace(sweep, s=sweep.s.conj()), holder, slab, options)
        best = _clearly_better(best, replace(_placed(slab, mirrored, options), conjugated=True))
    if not best.branches:
        raise InputError(
            f"No material with ε′ of 1 or more fits {sweep.sample!r}. "
            "Check --guide, --length and --offsets."
        )
    return best


def joint_branches(searches: list[Search], options: Options) -> list[tuple[list[Branch], float]]:
    """The combinations of one branch of each sample that fit, with their scores, by rising ε′."""
    scores: dict[tuple[Branch, ...], float] = {}
    for home in searches:
        for anchor in home.branches:
            picks = tuple(
                anchor if search is home else min(search.branches, key=partial(_cost, anchor))
                for search in searches
            )
            score = sum(_cost(anchor, branch) for branch in picks)
            scores[picks] = min(scores.get(picks, np.inf), score)
    combinations = list(scores)
    eps = np.array([np.median([branch.eps for branch in picks]) for picks in combinations])
    score = np.array(list(scores.values()))
    if options.magnetic:
        # Only plausibility tells these branches apart, and it says less of an unusual material.
        score /= max(1, score.min() / (_UNUSUAL * len(searches)))
    fits = fitting(eps, score, options)
    return [(list(combinations[i]), scores[combinations[i]]) for i in fits]


def _cost(one: Branch, other: Branch) -> float:
    """The score of `other`, and of its being the same material as `one`."""
    distance = float(np.sum(abs(np.log(one.centre / other.centre)) ** 2))
    return other.score + heavy_tailed(distance / (one.spread**2 + other.spread**2 + _LIKENESS**2))


def _clearly_better(first: Search, second: Search) -> Search:
    margin = second.badness + DECISIVE < first.badness and second.badness < 4 * POOR_FIT
    return second if margin and 2 * second.badness < first.badness else first


def _placed(slab: Slab, faces: Faces, options: Options) -> Search:
    """Search, and if only one reflection was measured, move the sample to where it fits."""
    stated = found = Search(faces, find_branches(slab, faces, options))
    if not faces.one_way or options.magnetic:
        return stated
    for _ in range(5):
        move = _best_move(slab, found.branches[0]) if found.branches else 0.0
        if not move:
            break
        faces = faces.shifted(slab, Shift(position=move))
        found = Search(faces, find_branches(slab, faces, options))
    return found if found.badness < min(stated.badness, 4 * POOR_FIT) else stated


def _best_move(slab: Slab, branch: Branch) -> float:
    """The change of position (m) that best explains the misfit; 0 unless it explains most."""
    faces, solution = branch.faces, branch.solution
    gamma = slab.gamma_air(faces.frequency)
    slope = solution.unexplained(faces.s * np.outer(gamma, [2 * faces.side, 0]))
    overlap = np.mean(np.sum(solution.weight * slope.conj() * solution.residual, axis=1)).real
    norm = np.mean(np.sum(solution.weight * abs(slope) ** 2, axis=1))
    # It cannot be found at all in an opaque sample, where ε would take it up.
    norm += np.imag(gamma).max() ** 2
    explained = overlap**2 / norm
    return float(-overlap / norm) if explained > 0.3 * solution.chi_squared.mean() + 0.01 else 0.0
