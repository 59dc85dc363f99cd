"""From sweeps to the materials that fit all of them."""

from dataclasses import dataclass, replace

import numpy as np

from ....models.errors import InputError
from ...options import Options
from ...records import NetworkSweep
from ..choice import DECISIVE, fitting
from ..slab import Slab
from ..sources import Shift
from .branches import Branch, find_branches, heavy_tailed
from .faces import Faces, at_faces
from .holder import Holder
from .pointwise import Solution

# Typical χ² of a point, which has two degrees of freedom, above which the model does not fit.
POOR_FIT = 9.0
# Samples of one material are not alike to better than this.
_LIKENESS = 0.005


@dataclass(frozen=True, eq=False)
class Search:
    """One sample's sweep as it was understood, and its branches, best first."""

    faces: Faces
    branches: list[Branch]
    conjugated: bool = False

    @property
    def badness(self) -> float:
        """Of the best branch: about 2 if the readings are as the model expects."""
        return max(self.branches[0].misfit, self.branches[0].score) if self.branches else np.inf


def search_sweep(
    sweep: NetworkSweep, holder: Holder | None, slab: Slab, options: Options
) -> Search:
    """The branches of a `sweep`. If it fits badly as it stands, the usual mistakes are tried."""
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
        best = _clearly_better(best, _placed(slab, flipped, options))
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
    for anchor in (branch for search in searches for branch in search.branches):
        costs = [[b.score + _mismatch(anchor, b) for b in search.branches] for search in searches]
        picks = tuple(s.branches[np.argmin(c)] for s, c in zip(searches, costs, strict=True))
        scores[picks] = min(scores.get(picks, np.inf), sum(map(min, costs)))
    combinations = list(scores)
    eps = np.array([np.median([branch.eps for branch in picks]) for picks in combinations])
    fits = fitting(eps, np.array(list(scores.values())), options)
    return [(list(combinations[i]), scores[combinations[i]]) for i in fits]


def unexplained(solution: Solution, change: np.ndarray) -> np.ndarray:
    """The part of a `change` of the readings that no change of the material accounts for."""
    return change - (solution.jacobian @ solution.gain @ change[..., None])[..., 0]


def _mismatch(one: Branch, other: Branch) -> float:
    distance = np.sum(abs(np.log(one.centre / other.centre)) ** 2)
    return heavy_tailed(distance / (one.spread**2 + other.spread**2 + _LIKENESS**2))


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
    slope = unexplained(solution, faces.s * np.outer(gamma, [2, 0]))
    overlap = np.mean(np.sum(solution.weight * slope.conj() * solution.residual, axis=1)).real
    norm = np.mean(np.sum(solution.weight * abs(slope) ** 2, axis=1))
    # It cannot be found at all in an opaque sample, where ε would take it up.
    norm += gamma.imag.max() ** 2
    explained = overlap**2 / norm
    return float(-overlap / norm) if explained > 0.3 * solution.chi_squared.mean() + 0.01 else 0.0
