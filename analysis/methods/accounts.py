"""A branch as the records of a result: its estimate, budget, points and checks."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...models.arrays import Floats
from ..estimation import budget
from ..estimation.budget import INSENSITIVITY
from ..estimation.hypotheses import GLITCH, PIECE, READING
from ..estimation.laws import DISPERSION, PIECES
from ..estimation.points import points
from ..estimation.solution import Branch
from ..estimation.terms import Input
from ..result import BudgetLine, Candidate, Correction, MonteCarlo, Point
from ..uncertainty import ranked, rounded, summarise_trials
from .measurement import Readings

_VALUES = ("eps", "tan_delta", "mu", "mu_tan_delta")
_UNCERTAINTIES = tuple(f"u_{name}" for name in _VALUES)
_ASSUMED = {
    DISPERSION: "spread over the band",
    PIECES: "from the samples",
    PIECE: "one sample passed over",
    READING: "one reading passed over",
    GLITCH: "some points passed over",
    INSENSITIVITY: "the readings set no limit",
}
# A point says little once the uncertainty of its ε′ is this share of it. If the errors that all
# points share are as large, it must have twice theirs, or the second share.
ILL_CONDITIONED, _USELESS = 0.1, 0.6
# So does one whose χ² is this many times the usual.
_CONTRADICTED = 30.0


def estimates(constants: Floats, covariance: Floats) -> list[dict[str, Any]]:
    """The fields of an `Estimate` for each row of `constants`. What is NaN is unknown."""
    count = constants.shape[1]
    u = np.where(np.isnan(constants), np.nan, np.sqrt(abs(np.einsum("nii->ni", covariance))))
    columns = dict(zip(_VALUES, constants.T, strict=False))
    columns |= dict(zip(_UNCERTAINTIES, u.T, strict=False))
    if count > 1:
        columns["correlation"] = np.clip(covariance[:, 0, 1] / (u[:, 0] * u[:, 1] + 1e-300), -1, 1)
    cells = np.array(list(columns.values())).T
    rows = np.where(np.isnan(cells), None, cells).tolist()  # type: ignore[arg-type]
    found = [{"tan_delta": None, **dict(zip(columns, row, strict=True))} for row in rows]
    for each, matrix in zip(found, covariance.tolist(), strict=True) if count == 4 else ():
        each["covariance"] = tuple(map(tuple, matrix)) if each["eps"] else None
    return found


def candidate(branch: Branch[Any], covariance: Floats | None = None) -> Candidate:
    """With the `covariance` of its constants, if that is more than the mixture's own."""
    if covariance is None:
        covariance = branch.slopes @ branch.covariance @ branch.slopes.T
    return Candidate(
        **estimates(branch.constants[None], covariance[None])[0],
        chi_squared=branch.components[0].outcome.chi_squared,
        probability=branch.probability,
    )


def budget_lines(parts: dict[str, Floats], terms: Sequence[Readings]) -> tuple[BudgetLine, ...]:
    """From each source's part of the covariance."""
    lines = []
    for source, part in parts.items():
        u = dict(zip(_UNCERTAINTIES, np.sqrt(abs(part.diagonal())).tolist(), strict=False))
        texts = dict.fromkeys(filter(None, (_assumed(term, source) for term in terms)))
        assumed = "; ".join(texts) or _ASSUMED.get(source, "from the misfit")
        lines.append(BudgetLine(source=source, assumed=assumed, **{"u_tan_delta": None, **u}))
    return ranked(lines)


def solved_points(branch: Branch[Any], terms: Sequence[Readings], top: float) -> Iterator[Point]:
    """Each with every root that it allows up to the `top` of the search."""
    for term, found in zip(terms, points(branch), strict=True):
        values, roots = estimates(found.constants, found.covariance), term.all_roots(top)
        spread = np.sqrt(abs(found.covariance[:, 0, 0])) / found.constants[:, 0]
        usual = 2 * np.quantile(np.nan_to_num(spread, nan=1.0), 0.25)
        ill = ~(spread <= np.clip(usual, ILL_CONDITIONED, _USELESS))
        ill |= found.misfit > _CONTRADICTED * max(np.median(np.nan_to_num(found.misfit)), 1)
        for rows, value, poor in zip(found.rows, values, ill.tolist(), strict=True):
            if term.rows.piece[rows[0]] is not None:
                yield Point(**value, **_place(term, rows, roots), ill_conditioned=poor)


def unsolved_points(terms: Sequence[Readings], top: float) -> Iterator[Point]:
    """Points that only list their roots, as no branch was chosen."""
    for term in terms:
        roots = term.all_roots(top)
        for rows in term.point_groups() or np.arange(len(term.rows))[:, None]:
            if term.rows.piece[rows[0]] is not None:
                yield Point(eps=None, tan_delta=None, **_place(term, rows, roots))


def corrections(branch: Branch[Any]) -> tuple[Correction, ...]:
    return tuple(
        Correction(name=name, eps_change=eps, tan_delta_change=loss[0] if loss else None)
        for name, change in budget.corrections(branch).items()
        for eps, *loss in [change.tolist()]
    )


def monte_carlo(branch: Branch[Any], trials: int) -> MonteCarlo:
    eps, *loss = budget.monte_carlo(branch, trials).T
    return summarise_trials(eps, loss[0] if loss else None)


def _place(term: Readings, rows: Floats, roots: list[tuple[float, ...]] | None) -> dict[str, Any]:
    first, one = int(rows[0]), len(rows) == 1
    frequency = term.rows.frequency
    has_length = term.length is not None and (one or np.ptp(term.length[rows]) == 0)
    return {
        "sample": term.samples[first]
        if one or len({term.samples[i] for i in rows}) == 1
        else "all samples",
        "frequency": float(frequency[first] if one else frequency[rows].mean()),
        "length": float(term.length[first]) if term.length is not None and has_length else None,
        "backing": 0.0 if term.backing is None else float(term.backing[first]),
        "branches": roots[first] if roots else (),
    }


def _assumed(term: Readings, source: str) -> str:
    """The uncertainty of the source's first input, with any others that turn the same knob."""
    inputs = [x for x in term.inputs if x.source == source and not x.dormant and np.any(x.u)]
    if source in term.assumed or not inputs:
        return term.assumed.get(source, "")
    u = np.sqrt(sum(np.square(each.u) for each in inputs if _alike(each, inputs[0])))
    ends = (np.min(u, where=u > 0, initial=math.inf), np.max(u))
    return " to ".join(dict.fromkeys(inputs[0].show(rounded(end, 2)) for end in ends))


def _alike(one: Input, other: Input) -> bool:
    return one is other or (isinstance(one.acts_on, str) and one.acts_on is other.acts_on)
