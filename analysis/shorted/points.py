"""The material from each load alone, on the chosen branch, and what each correction changed."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ...models.arrays import Complexes, Floats
from ..result import Correction, Point
from .budget import estimate
from .cell import Cell
from .fit import Fits
from .model import Model
from .observations import spread_out

# The spacing of the minima corrects these, so a point takes them from the joint fit.
_CALIBRATED = ("guide size", "frequency", "position scale")
_MOST_LISTED = 400
_ILL_CONDITIONED = 0.1


class PointSolver:
    """Solves each load of a single `fit` with its stated length, near the fitted material."""

    def __init__(self, fit: Fits) -> None:
        model, loads = fit.model, fit.model.data.loads
        self.fit, self.model, self.start = fit, model, fit.permittivity[0]
        self.knobs = model.knobs(fit.unknowns[0] * model.unknowns(*_CALIBRATED))
        self.cell, self.transfer, beta = model.bench(self.knobs)
        self.coupling = self._coupling()
        misfit = np.tile(np.nan_to_num(beta - loads.phase_constant), 3)
        size_change, turn = (self.coupling @ misfit).reshape(3, -1)[1:]
        size = loads.magnitude + size_change
        if not loads.known.all():
            lossless = self.cell.reflection(self.start) * self.transfer
            size = np.where(loads.known, size, abs(lossless))
        self.observed = size * np.exp(1j * (loads.phase + turn))
        self.permittivity = self.cell.root_near(self.observed / self.transfer, self.start)

    def points(self, eps_max: float) -> tuple[Point, ...]:
        """One for each load."""
        loads, solved = self.model.data.loads, np.real(self.permittivity) > 0
        eps = np.where(solved, self.permittivity, self.start)
        covariance, listed = (
            self._covariance(eps),
            _branches(self.cell, self.observed / self.transfer, eps_max),
        )
        points = []
        for i, value in enumerate(eps.tolist()):
            tan_delta = -value.imag / value.real if loads.known[i] else None
            found = estimate(value.real, tan_delta, covariance[i])
            points.append(
                Point(
                    **(vars(found) if solved[i] else {"eps": None, "tan_delta": None}),
                    sample=str(loads.sample[i]),
                    frequency=float(loads.nominal[i]),
                    length=float(loads.length[i]),
                    backing=float(loads.backing[i]),
                    ill_conditioned=not solved[i]
                    or (found.u_eps or 0) > _ILL_CONDITIONED * value.real,
                    branches=listed[i],
                )
            )
        return tuple(points)

    def corrections(self, points: tuple[Point, ...]) -> tuple[Correction, ...]:
        """The change that each makes to the `points`, averaged with their weights."""
        model, loads, without = self.model, self.model.data.loads, {}
        if model.data.slotted and model.data.has_loss:
            raw = self.observed * np.where(
                loads.known, loads.at_probe / (loads.magnitude + 1e-30), 1
            )
            without["line loss"] = self.cell, raw / self.transfer
        if model.data.conductivity < math.inf:
            perfect = replace(model.data, conductivity=math.inf)
            cell, transfer, _ = Model(perfect, model.fixture, model.given, model.hypothesis).bench(
                self.knobs
            )
            without["wall loss"] = cell, self.observed / transfer
        if model.fixture.gap:
            without["air gap"] = self.cell.gapless, self.observed / self.transfer
        rows = self._typical(points, 48)
        found = []
        for name, (cell, face) in without.items() if rows.size else ():
            other = cell[rows].root_near(face[rows], self.permittivity[rows])
            found.append(_correction(name, [points[i] for i in rows], other))
        return tuple(each for each in found if each)

    def gap_effect(self, points: tuple[Point, ...], gap: float) -> Correction | None:
        """To first order, the correction for a `gap` (m) that the analysis does not assume."""
        rows = self._typical(points, 6)
        if not rows.size:
            return None
        cell, eps = self.cell[rows], self.permittivity[rows]
        gapped = replace(cell, gap=np.full(len(rows), gap)).reflection(eps)
        return _correction("air gap", [points[i] for i in rows], cell.root_near(gapped, eps))

    def _typical(self, points: tuple[Point, ...], most: int) -> Floats:
        rows = np.flatnonzero([not point.ill_conditioned for point in points])
        return rows[spread_out(len(rows), most)]

    def _coupling(self) -> sparse.csr_array:
        """The error of each row for each unit of error in the β of its tuning."""
        data = self.model.data
        is_beta = (np.arange(len(data.independence)) < len(data.loads)) & (data.independence > 0)
        inverse = is_beta / np.where(is_beta, data.covariance.diagonal(), 1)
        return sparse.csr_array(data.covariance @ sparse.diags_array(inverse))

    def _covariance(self, eps: Complexes) -> Floats:
        """Of ε′ and tan δ at each load, from all the stated errors."""
        model, data, count = self.model, self.model.data, len(eps)
        knobs = self.knobs | {"eps": np.log(np.real(eps)), "tan": -np.imag(eps) / np.real(eps)}
        _, slopes = model.linearise({knob: value[None] for knob, value in knobs.items()})
        material = np.stack(
            (slopes["eps"][0, 1:].T / np.real(eps)[:, None], slopes["tan"][0, 1:].T), axis=2
        )
        spread = np.where(model.unknowns(*_CALIBRATED), self.fit.spread[0], model.prior)
        errors = model.jacobian({knob: slopes[knob] for knob in self.knobs})[0]
        errors = (errors - self.coupling @ errors) * spread * ~model.unknowns("scatter")
        errors = errors.reshape(3, count, -1)[1:].swapaxes(0, 1)
        own = (data.covariance - self.coupling @ data.covariance).diagonal() * data.independence
        covariance = (
            errors @ errors.mT
            + own.reshape(3, -1)[1:].T[:, None] * np.eye(2) * model.hypothesis.noise**2
        )
        # With no magnitude, the phase alone gives ε′.
        material[~data.loads.known] *= [[0, 0], [1, 0]]
        inverse = np.linalg.pinv(material)
        return inverse @ covariance @ inverse.mT


def unsolved_points(model: Model, eps_max: float) -> tuple[Point, ...]:
    """Points that only list their branches, as none was chosen."""
    loads = model.data.loads
    cell, face = model.as_stated()
    return tuple(
        Point(
            eps=None,
            tan_delta=None,
            sample=str(loads.sample[i]),
            frequency=float(loads.nominal[i]),
            length=float(loads.length[i]),
            backing=float(loads.backing[i]),
            branches=branches,
        )
        for i, branches in enumerate(_branches(cell, face, eps_max))
    )


def _branches(cell: Cell, face: Complexes, eps_max: float) -> list[tuple[float, ...]]:
    if len(face) > _MOST_LISTED or cell.slow:
        return [()] * len(face)
    return [tuple(row[row >= 0.98].tolist()) for row in np.real(cell.roots(face, eps_max))]


def _correction(name: str, points: list[Point], other: Complexes) -> Correction | None:
    """The weighted mean of the `points` less the `other` permittivities."""
    table = np.array([(p.eps, p.tan_delta, p.u_eps, p.u_tan_delta) for p in points], float)
    with np.errstate(invalid="ignore"):
        change = table[:, :2] - np.column_stack((np.real(other), -np.imag(other) / np.real(other)))
    weight = np.where(np.isfinite(change), (table[:, 2:] + 1e-30) ** -2, 0)
    eps, tan_delta = (
        float(np.nan_to_num(values) @ weights / weights.sum()) if weights.any() else None
        for values, weights in zip(change.T, weight.T, strict=True)
    )
    return (
        None if eps is None else Correction(name=name, eps_change=eps, tan_delta_change=tan_delta)
    )
