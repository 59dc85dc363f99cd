"""The branches of one sample's sweep, and how plausible the whole band makes each."""

from dataclasses import dataclass

import numpy as np

from ....models.arrays import Complexes, Floats
from ...options import Options
from ..choice import DECISIVE, LOWEST_EPS, search_top
from ..slab import Slab, spread_indices
from .faces import Faces
from .pointwise import Solution, interpolated, mended, model, solve, typical
from .seeds import branch_phases, closed_form

_SEARCH_POINTS = 64
# The full-wave model is slow, so with a gap the search is leaner.
_GAP_POINTS = 24
_GAP_BRANCHES = 8
# The search for a magnetic sample reaches this many times the highest ε′ in εμ.
_HIGHEST_MU = 10
# Calibration errors ripple, so the course across a band is worth up to this many separate points.
_LOOKS = 3


@dataclass(frozen=True, eq=False)
class Branch:
    """A solution at the `faces` of the search, a thinned sweep.

    `misfit` is the typical χ² of one point. `score` is −2 ln likelihood, with the prior on
    dispersion. `centre` is the median material, and `spread` its relative uncertainty.
    """

    faces: Faces
    solution: Solution
    misfit: float
    score: float
    centre: Complexes
    spread: float

    @property
    def eps(self) -> float:
        """The median ε′."""
        return float(self.centre[0].real)

    def starts(self, slab: Slab, faces: Faces) -> Complexes:
        """Starting values on this branch at every frequency of `faces`."""
        known, material = self.faces.frequency, self.solution.material
        if slab.gap:
            return interpolated(faces.frequency, known, material)
        product = interpolated(faces.frequency, known, material.prod(axis=1, keepdims=True))
        phase = slab.phase(faces.frequency, product[:, 0], faces.length)
        return closed_form(slab, faces, phase, magnetic=material.shape[1] == 2)


def find_branches(slab: Slab, sweep: Faces, options: Options) -> list[Branch]:
    """The distinct branches of a `sweep`, best first."""
    if options.magnetic:
        sweep = sweep.at(np.flatnonzero(~sweep.opaque))
    faces, gapless = sweep.thinned(_GAP_POINTS if slab.gap else _SEARCH_POINTS), slab.gapless
    highest = search_top(options) * (_HIGHEST_MU if options.magnetic else 1)
    seeds = closed_form(gapless, faces, branch_phases(gapless, faces, highest), options.magnetic)
    count, size, unknowns = seeds.shape
    stacked = solve(gapless, faces.at(np.tile(np.arange(size), count)), seeds.reshape(-1, unknowns))
    branches = _ranked(faces, [stacked.at(np.arange(size) + i * size) for i in range(count)])
    if not slab.gap or not branches:
        return branches
    # The gap moves each branch a little, so only those that come near to fitting are followed.
    bar, top = branches[0].score + 3 * DECISIVE, search_top(options)
    leading = [branch for branch in branches if branch.score < bar and branch.eps < top]
    return _ranked(faces, [_with_gap(slab.coarse, branch) for branch in leading[:_GAP_BRANCHES]])


def _with_gap(slab: Slab, branch: Branch) -> Solution:
    """The solution with the gap that belongs to a gapless `branch`."""
    faces, apparent = branch.faces, branch.solution.material
    factors = slab.gap_factors(faces.frequency[-1], faces.length, branch.eps)
    scale = np.ones((len(factors), 1, apparent.shape[1]))
    scale[:, 0, 0] = factors
    # Modes that the gap excites make the apparent ε wavy, so a constant is tried as well.
    trials = np.concatenate((apparent * scale, np.ones_like(apparent) * branch.centre * scale))
    some = spread_indices(len(apparent), 6)
    distance = abs(model(slab, faces.at(some), trials[:, some]) - faces.s[some]).sum(axis=2)
    start = trials[np.argmin(distance.mean(axis=1))]
    return mended(slab, faces, solve(slab, faces, start, rough=True), rough=True)


def _ranked(faces: Faces, solutions: list[Solution]) -> list[Branch]:
    solutions = [s for s in solutions if np.median(np.real(s.material[:, 0])) > LOWEST_EPS]
    if not solutions:
        return []
    # Readings that no branch fits are worse than stated, and so tell branches apart less well.
    excess = max(1, min(float(typical(s.chi_squared)) for s in solutions) / 2)
    distinct: list[Branch] = []
    for branch in sorted((_scored(faces, s, excess) for s in solutions), key=lambda b: b.score):
        near_best = not distinct or branch.score < distinct[0].score + 10 * DECISIVE
        if near_best and not _repeats(branch, distinct):
            distinct.append(branch)
    return distinct


def _repeats(branch: Branch, others: list[Branch]) -> bool:
    """Whether `branch` coincides with one of the `others` over a third of the band."""
    if not others:
        return False
    clear = ~branch.faces.opaque | branch.faces.opaque.all()
    ours = branch.solution.material[clear, 0]
    theirs = np.array([other.solution.material[clear, 0] for other in others])
    return bool(((abs(theirs - ours) < 1e-3 * abs(ours)).mean(axis=1) > 1 / 3).any())


def _scored(faces: Faces, solution: Solution, excess: float) -> Branch:
    frequency, material = faces.frequency, solution.material
    magnetic = material.shape[1] == 2
    errors = solution.gain * faces.u[:, None, :] * np.sqrt(excess)
    u = np.linalg.norm(errors, axis=2) + 1e-30
    index = np.sqrt(material.prod(axis=1))
    u_index = abs(index) / 2 * np.linalg.norm((errors / material[:, :, None]).sum(axis=1), axis=1)
    u_index += 1e-30
    # A passive material has no gain, and an ordinary one no ε′ below 1.
    unphysical = ((np.maximum(np.imag(material), 0) / u) ** 2).sum(axis=1)
    unphysical += (np.maximum(1 - np.real(material[:, 0]), 0) / u[:, 0]) ** 2
    misfit = float(typical(solution.chi_squared))
    score = misfit / excess + heavy_tailed(float(typical(unphysical)))
    # ε and μ must each be causal, but their product is often known far better than either.
    apart = sum(_dispersion_score(frequency, *pair) for pair in zip(material.T, u.T, strict=True))
    course = max(_dispersion_score(frequency, index, u_index), apart if magnetic else 0)
    score += np.clip(len(index) / 7, 1, _LOOKS) * course + _roughness_score(
        frequency, index, u_index
    )
    centre = np.median(np.real(material), axis=0) + 1j * np.median(np.imag(material), axis=0)
    spread = np.median(np.hypot(u[:, 0], abs(material[:, 0] - centre[0]))) / abs(centre[0])
    return Branch(faces, solution, misfit, float(score), centre, float(spread))


def _dispersion_score(frequency: Floats, index: Complexes, u: Floats) -> float:
    """How unlikely this course of n′ − jn″ is, which may be the refractive index, ε or μ.

    Either it is constant, or it disperses as causality lets a lossy material do: a relaxation
    has dn′/d ln f between −n″ and 0. A wrong branch adds a slope that no loss accounts for.
    """
    weight = u**-2 / np.sum(u**-2)
    deviation, x = index - weight @ index, np.log(frequency) - weight @ np.log(frequency)
    constant = float(typical(abs(deviation / u) ** 2))
    loss = max(-(weight @ index).imag, 0)
    slope = np.clip(weight @ (x * deviation.real) / max(weight @ x**2, 1e-30), -loss, 0)
    tolerance = u**2 + ((0.3 * loss + 0.003 * abs(weight @ index)) * x) ** 2
    unexplained = float(typical((deviation.real - slope * x) ** 2 / tolerance))
    # The freer hypothesis pays for its freedom.
    freedom = 2 + np.mean(np.log((tolerance + (loss * x) ** 2) / u**2))
    return min(constant, heavy_tailed(unexplained) + float(freedom))


def _roughness_score(frequency: Floats, index: Complexes, u: Floats) -> float:
    """A branch that jumps between neighbouring points is an accident of the frequency steps."""
    if len(index) < 3:
        return 0.0
    steps = np.diff(np.log(frequency)) + 1e-12
    share = steps[:-1] / (steps[:-1] + steps[1:])
    jump = index[1:-1] - (1 - share) * index[:-2] - share * index[2:]
    variance = u[:-2] ** 2 + u[1:-1] ** 2 + u[2:] ** 2
    return heavy_tailed(float(np.median(abs(jump) ** 2 / variance)))


def heavy_tailed(chi_squared: float) -> float:
    """−2 ln likelihood by Student's t with 4 degrees of freedom, for a rule that has exceptions."""
    return 5 * float(np.log1p(chi_squared / 4))
