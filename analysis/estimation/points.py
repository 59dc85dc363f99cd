"""The material from each row alone, or each group of rows, on a branch."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.arrays import Floats
from . import fit
from .branches import Mode
from .budget import Posterior, posterior
from .laws import DISPERSION, PIECES, Constant, to_constants
from .model import Model
from .part import Part
from .solution import Branch

_STEPS = 25
# A row is solved once χ² is expected to fall by less than the first, and passes at the second.
_SOLVED, _PASSED = 1e-6, 0.1
# No step moves a reading by more than this share of its reach, nor a knob by more than this.
_STRIDE = 0.5
# Just enough to give a weight to a reading that has no error of its own.
_SHARED_WEIGHT = 1e-9


@dataclass(frozen=True, eq=False)
class Points:
    """Of one term: each point's `rows`, `constants`, their `covariance`, and χ² per spare reading.

    Where a point has no solution, its constants are NaN; so is a loss that it cannot see.
    """

    rows: list[Floats] | Floats
    constants: Floats
    covariance: Floats
    misfit: Floats


def points(branch: Branch[Any]) -> Iterator[Points]:
    """For each term. Inputs keep their stated values, but for those that are `calibrated`."""
    mode, terms = branch.mode, branch.model.terms
    law = Constant(len(mode.model.law.knobs) > 1, "mu" in mode.model.law.knobs)
    joint = posterior(mode, mode.best)
    if any(len(part.at) < len(part.term.rows) for part in mode.model.parts):
        rows = [np.arange(len(term.rows)) for term in terms]
        mode = mode.on(Model(terms, mode.model.law, rows=rows))
    for part, frozen in zip(mode.model.parts, mode.frozen, strict=True):
        groups = part.term.point_groups()
        if groups is None:
            yield _RowSolver(mode, part, frozen, joint).solve()
        else:
            yield _of_groups(mode, part, groups, joint, law)


class _RowSolver:
    """All the rows of a `part` at once, each weighted by its own errors.

    A shared error that acts like the material would, as a weight, let a row slide away with it.
    """

    def __init__(self, mode: Mode, part: Part, frozen: dict[str, Floats], joint: Posterior) -> None:
        model, self.part, (self.frozen, held) = mode.model, part, part.split(frozen)
        self.names, count = model.law.knobs, len(model.columns)
        self.variances = model.variances([joint.hypothesis], mode.unknowns[None])[0]
        self.variances[[group.input.source in (PIECES, DISPERSION) for group in model.groups]] = 0
        self.prior = np.diag(self.variances[model.column_groups])
        self.errors = np.zeros(count)
        inputs = [model.groups[group].input for group in model.column_groups]
        pairs = [
            (number, joint.model.columns[column])
            for (column, number), each in zip(model.columns.items(), inputs, strict=True)
            if each.calibrated and column in joint.model.columns
        ]
        mine, theirs = np.array(pairs, int).reshape(-1, 2).T
        self.errors[mine] = joint.solved[theirs]
        self.prior[np.ix_(mine, mine)] = joint.covariance[np.ix_(theirs, theirs)]
        self.knobs = {knob: x[0] for knob, x in part.turned_by(self.errors[None]).items()}
        self.shift = np.tensordot(self.errors[part.shifted], part.shifts, 1)
        for knob in set(self.frozen) & set(self.knobs):
            self.shift += frozen[knob][0] * self.knobs[knob][:, None]
        self.knobs |= {knob: x[0] for knob, x in held.items()}
        fitted = model.knobs(part, mode.unknowns[None])
        self.values = np.column_stack([fitted[name][0] for name in self.names])
        self.seen = np.ones(self.values.shape, bool)
        self.seen[:, 1:2] = np.broadcast_to(part.term.rows.sees_loss, len(part.at))[:, None]

    def solve(self) -> Points:
        active, weight = np.arange(len(self.values)), self._inverse(self._linearised()[2])
        steps = {name: self.part.steps[name] for name in self.names}
        gain, cost = np.full((2, len(active)), np.inf)
        damping = np.ones(len(active))
        for _ in range(_STEPS):
            misfit, slopes = self.part.differences(self._knobs(active), steps, active)
            by_values = self._by_values(slopes, active)
            misfit = np.nan_to_num(misfit + self.shift[active])[..., None]
            slope = by_values.mT @ weight[active] @ misfit
            step = -np.linalg.solve(_normal(by_values, weight[active]), slope)
            gain[active] = -np.sum(step * slope, axis=(1, 2))
            moved = abs(by_values @ step)[..., 0] * self.part.per_reach[active]
            size = np.maximum(moved.max(axis=1), abs(step).max(axis=(1, 2)))
            # Where a reading is lost in its noise, full steps would swing about the minimum.
            now = (misfit.mT @ weight[active] @ misfit)[:, 0, 0]
            damping[active], cost[active] = damping[active] / (1 + (now > cost[active])), now
            share = damping[active] / np.maximum(size / _STRIDE, 1)
            self.values[active] += step[..., 0] * share[:, None]
            active = active[gain[active] > _SOLVED]
            if not active.size:
                break
        misfit, by_values, _, errors = self._linearised()
        constants, slopes = to_constants(self.values)
        inverse = np.linalg.inv(_normal(by_values, weight))
        response = inverse @ by_values.mT @ weight
        covariance = response @ errors @ response.mT + inverse @ inverse / fit.VAGUE**2
        covariance *= self.seen[:, :, None] & self.seen[:, None, :]
        solved = (gain < _PASSED) & (constants[:, 0] > 0) & np.isfinite(misfit).all(axis=1)
        spare = np.maximum(self.part.read.sum(axis=1) - self.seen.sum(axis=1), 1)
        return Points(
            rows=self.part.at[:, None],
            constants=np.where(solved[:, None] & self.seen, constants, np.nan),
            covariance=slopes @ covariance @ slopes.mT,
            misfit=np.einsum("ni,nij,nj->n", misfit, self._inverse(errors), misfit) / spare,
        )

    def _knobs(self, rows: Floats) -> dict[str, Floats]:
        values = dict(zip(self.names, self.values[rows].T, strict=True))
        return {knob: setting[rows] for knob, setting in self.knobs.items()} | values

    def _by_values(self, slopes: dict[str, Floats], rows: Floats) -> Floats:
        stacked = np.stack([slopes[name] for name in self.names], axis=-1)
        return np.nan_to_num(stacked, posinf=0, neginf=0) * self.seen[rows, None, :]

    def _linearised(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Each row's misfit, its slopes by the values, and the covariance of its own errors and
        of all."""
        part, rows = self.part, np.arange(len(self.values))
        misfit, own = part.differences(self._knobs(rows), part.steps)
        slopes = {k: np.nan_to_num(x[None], posinf=0, neginf=0) for k, x in own.items()}
        slopes |= self.frozen
        shared = np.moveaxis(part.jacobian(slopes, len(self.errors))[0], 0, -1)
        covariance = (shared.reshape(-1, len(self.errors)) @ self.prior).reshape(shared.shape)
        covariance = covariance @ shared.mT
        alone = _SHARED_WEIGHT * covariance
        for each in part.folded:
            effect = part.effect(each.input, slopes).reshape(*part.reach.shape, -1)
            alone += self.variances[each.group] * effect @ effect.mT
        return misfit + self.shift, self._by_values(own, rows), alone, alone + covariance

    def _inverse(self, covariance: Floats) -> Floats:
        both = self.part.read[:, :, None] & self.part.read[:, None, :]
        unit = np.eye(both.shape[1])
        return np.linalg.inv(np.where(both, covariance * (1 + 1e-12 * unit), unit)) * both


def _normal(by_values: Floats, weight: Floats) -> Floats:
    return by_values.mT @ weight @ by_values + np.eye(by_values.shape[-1]) / fit.VAGUE**2


def _of_groups(
    mode: Mode, part: Part, groups: list[Floats], joint: Posterior, law: Constant
) -> Points:
    knobs = mode.model.knobs(part, mode.unknowns[None])
    hypothesis = frozenset(x for x in joint.hypothesis if x.source != DISPERSION)
    count = law.size
    constants, covariance = np.zeros((len(groups), count)), np.zeros((len(groups), count, count))
    misfit = np.zeros(len(groups))
    for i, rows in enumerate(groups):
        chosen = [rows if term is part.term else rows[:0] for term in mode.model.terms]
        model = Model(mode.model.terms, law, rows=chosen)
        start = np.append(
            np.zeros(len(model.columns)), [knobs[k][0, rows].mean() for k in law.knobs]
        )
        frozen = [{k: x[:, rows] for k, x in mode.frozen[part.number].items()}]
        unknowns = fit.descend(model, start[None], [hypothesis], frozen).unknowns
        linearised = fit.linearise(model, unknowns, frozen)
        found = fit.weigh(model, linearised, unknowns, np.zeros(1, int), [hypothesis])
        constants[i], slopes = to_constants(found.parameters[0])
        covariance[i] = slopes @ found.covariance[0] @ slopes.T
        misfit[i] = found.chi_squared[0] / max(model.freedom, 1)
    return Points(groups, constants, covariance, misfit)
