"""The joint model: from the material and the set-up's errors to every reflection."""

from dataclasses import dataclass, replace

import numpy as np

from ...models.arrays import Complexes, Floats
from ...models.shorted_line import backing_reflection
from ..fixture import Fixture
from ..options import Uncertainties
from .cell import Cell
from .influences import Influence, for_each, influences
from .observations import Observations, trends

Knobs = dict[str, Floats]

EPS, TAN = 0, 1
_STEP = 1e-7


@dataclass(frozen=True, kw_only=True)
class Hypothesis:
    """How the material may vary, and how far to believe the stated errors.

    degree: of the polynomials in ln f that ln ε′ and tan δ follow.
    eps_scatter, tan_scatter: standard deviations of ln ε′ and tan δ among the pieces.
    noise: multiplies the readings' own errors.
    doubted_piece: the one whose length may be far from the stated one.
    """

    degree: int = 0
    eps_scatter: float = 0.0
    tan_scatter: float = 0.0
    noise: float = 1.0
    doubted_piece: int | None = None


class Model:
    """Its unknowns are ln ε′, tan δ, their trends, and then the influences.

    `columns` says which unknowns each influence has, and `prior` is 1 for those that have a prior.
    """

    def __init__(
        self, data: Observations, fixture: Fixture, given: Uncertainties, hypothesis: Hypothesis
    ) -> None:
        self.data, self.fixture, self.given, self.hypothesis = data, fixture, given, hypothesis
        material = _material(data, hypothesis)
        self.influences = material + influences(data, fixture, given)
        self.influences += [
            Influence(
                source, data.assumed[source], source, np.zeros((len(data.loads), len(errors.T)))
            )
            for source, errors in data.common.items()
            if source != "walls"
        ]
        ends = np.cumsum([each.effect.shape[1] for each in self.influences])
        self.columns = np.split(np.arange(ends[-1]), ends[:-1])
        self.size = int(ends[-1])
        self.prior = 1.0 - self.unknowns("material", "dispersion")
        self.effects: dict[str, Floats] = {}
        self.shifts = np.zeros((3 * len(data.loads), self.size))
        for each, columns in zip(self.influences, self.columns, strict=True):
            if each.source in data.common:
                self.shifts[:, columns] = data.common[each.source]
            if each.effect.any():
                effect = self.effects.setdefault(each.knob, np.zeros((len(data.loads), self.size)))
                effect[:, columns] = each.effect

    def assuming(self, hypothesis: Hypothesis) -> "Model":
        """The same readings under another hypothesis."""
        return Model(self.data, self.fixture, self.given, hypothesis)

    def unknowns(self, *sources: str, knob: str | None = None) -> Floats:
        """True for the unknowns of these `sources`, and of this `knob` if one is named."""
        chosen = [each.source in sources and knob in (None, each.knob) for each in self.influences]
        return np.repeat(chosen, [len(columns) for columns in self.columns])

    @property
    def freedom(self) -> float:
        """The readings' degrees of freedom."""
        free = np.sum(self.prior == 0) - (not self.data.has_loss)
        return float(self.data.independence.sum() - free)

    def knobs(self, unknowns: Floats) -> Knobs:
        """Each knob's setting at each load, for `unknowns[fit, unknown]`."""
        return {knob: unknowns @ effect.T for knob, effect in self.effects.items()}

    def permittivity(self, knobs: Knobs) -> Complexes:
        """At each load."""
        return np.exp(knobs["eps"]) * (1 - 1j * knobs.get("tan", 0.0))

    def bench(self, knobs: Knobs) -> tuple[Cell, Complexes, Floats]:
        """The samples, what takes Γ at their faces to the one observed, and the β observed."""
        loads, guide, zero = self.data.loads, self.fixture.guide, np.zeros_like(knobs["eps"])
        # A larger guide acts as a higher frequency and conductivity with shorter lengths.
        size = np.exp(knobs.get("guide", zero))
        frequency = loads.frequency * size * np.exp(knobs.get("frequency", zero))
        frequency = np.maximum(frequency, guide.cutoff_frequency * (1 + 1e-9))
        length = loads.length * np.exp(knobs.get("length", zero)) / size
        backing = loads.backing * np.exp(knobs.get("backing", zero)) / size
        conductivity = self.data.conductivity * size * np.exp(knobs.get("walls", zero))
        gap = np.minimum(self.fixture.gap + knobs.get("gap", zero), 0.99 * (guide.height or 0))
        gamma = guide.gamma(frequency, conductivity=conductivity)
        # Only the backing of an insert gives a slotted line an offset, and the two err together.
        offset = loads.offset * np.exp(self.data.slotted * knobs.get("backing", zero))
        transfer = np.exp(-2 * gamma * (offset + knobs.get("offset", zero)) / size)
        if self.data.slotted:
            behind_face = length * (self.fixture.mount == "insert")
            transfer /= backing_reflection(guide, frequency, behind_face, conductivity)
        cell = Cell(guide, self.fixture.gap_model, frequency, length, backing, conductivity, gap)
        return cell, transfer, np.imag(gamma) / size * np.exp(-knobs.get("scale", zero))

    def as_stated(self) -> tuple[Cell, Complexes]:
        """The samples as stated, and the Γ observed at their faces, of size 1 if unknown."""
        loads = self.data.loads
        cell, transfer, _ = self.bench(self.knobs(np.zeros(self.size)))
        face = loads.magnitude * np.exp(1j * loads.phase) / transfer
        return cell, face / np.where(loads.known, 1, abs(face))

    def linearise(self, knobs: Knobs) -> tuple[Floats, Knobs]:
        """The model less the observations, as `[fit, 3, load]`, and its slope by each knob."""
        names = [name for name in knobs if name != "tan"]
        steps = dict.fromkeys(names, _STEP) | {"offset": 1e-3 * _STEP, "walls": 1e3 * _STEP}
        if "gap" in knobs:
            steps["gap"] = 1e-3 * self.fixture.gap or self.effects["gap"].max() / 2
        turned = {
            knob: np.stack(
                [value + steps[name] * (name == knob) if name else value for name in ("", *names)]
            )
            for knob, value in knobs.items()
        }
        cell, transfer, beta = self.bench(turned)
        predicted = cell.reflection(self.permittivity(turned)) * transfer + 1e-30
        by_log = {
            name: np.log(predicted[i] / predicted[0]) / steps[name]
            for i, name in enumerate(names, 1)
        }
        by_beta = {name: (beta[i] - beta[0]) / steps[name] for i, name in enumerate(names, 1)}
        if "tan" in knobs:
            by_log["tan"], by_beta["tan"] = by_log["eps"] / (1j + knobs["tan"]), by_beta["eps"]
        loads, size = self.data.loads, abs(predicted[0])
        residual = (
            np.nan_to_num(beta[0] - loads.phase_constant),
            size - loads.magnitude,
            np.angle(predicted[0] * np.exp(-1j * loads.phase)),
        )
        slopes = {
            name: np.stack((by_beta[name], size * slope.real, slope.imag), axis=-2)
            for name, slope in by_log.items()
        }
        return np.stack(residual, axis=-2), slopes

    def jacobian(self, slopes: Knobs) -> Floats:
        """Of the residuals by the unknowns, as `[fit, row, unknown]`."""
        total = np.zeros((*slopes["eps"].shape, self.size))
        for knob, slope in slopes.items():
            columns = np.flatnonzero(self.effects[knob].any(axis=0))
            total[..., columns] += slope[..., None] * self.effects[knob][:, columns]
        return total.reshape(len(total), -1, self.size) - self.shifts

    def whitened(self, unknowns: Floats) -> Floats:
        """`[fit, row]` is a row of the readings' Jacobian and then its residual, over its error."""
        residual, slopes = self.linearise(self.knobs(unknowns))
        residual = residual.reshape(len(unknowns), -1) - unknowns @ self.shifts.T
        rows = np.concatenate((self.jacobian(slopes), residual[..., None]), axis=2).swapaxes(0, 1)
        white = self.data.whitening @ rows.reshape(len(rows), -1) / self.hypothesis.noise
        return white.reshape(-1, *rows.shape[1:]).swapaxes(0, 1)

    def starting_from(self, permittivity: Complexes) -> Floats:
        """The unknowns that come nearest to `permittivity[fit, load]`, with no errors of set-up."""
        start = np.zeros((len(permittivity), self.size))
        real = np.maximum(np.real(permittivity), 0.02 * abs(permittivity))
        for knob, values in (("eps", np.log(real)), ("tan", -np.imag(permittivity) / real)):
            if knob in self.effects:
                columns = self.unknowns("material", "dispersion", knob=knob)
                values = np.broadcast_to(values, (len(values), len(self.data.loads)))
                start[:, columns] = values @ np.linalg.pinv(self.effects[knob][:, columns]).T
        return start

    def adopting(self, other: "Model", unknowns: Floats) -> Floats:
        """The `unknowns` of an`other` model, as far as this one has them."""
        start = np.zeros((len(unknowns), self.size))
        theirs = {
            (each.source, each.knob, each.assumed): (each.effect.max(), columns)
            for each, columns in zip(other.influences, other.columns, strict=True)
        }
        for mine, columns in zip(self.influences, self.columns, strict=True):
            unit, source = theirs.get((mine.source, mine.knob, mine.assumed), (1.0, columns[:0]))
            count = min(len(source), len(columns))
            if mine.source == "dispersion" or len(source) == len(columns):
                ratio = unit / mine.effect.max() if mine.source == "scatter" else 1
                start[:, columns[:count]] = unknowns[:, source[:count]] * ratio
        return start

    def roughly(self, noise: float) -> "Model":
        """A quicker model for readings blurred by `noise`, with fewer influences."""
        given = replace(self.given, gap=0.0, frequency=0.0, offset=0.0)
        return Model(self.data, self.fixture, given, replace(self.hypothesis, noise=noise))


def _material(data: Observations, hypothesis: Hypothesis) -> list[Influence]:
    loads, lossy = data.loads, float(data.has_loss)
    constant = np.ones((len(loads), 1))
    found = [
        Influence("material", "", "eps", constant),
        Influence("material", "", "tan", constant * lossy),
    ]
    scatters = {"eps": hypothesis.eps_scatter, "tan": hypothesis.tan_scatter}
    for knob in ("eps", "tan")[: 1 + data.has_loss]:
        if hypothesis.degree:
            found.append(
                Influence("dispersion", "", knob, trends(loads.nominal, hypothesis.degree))
            )
        if scatters[knob]:
            effect = for_each(loads.piece, scatters[knob])
            found.append(Influence("scatter", "from the samples", knob, effect))
    if hypothesis.doubted_piece is not None:
        effect = 0.3 * (loads.piece == hypothesis.doubted_piece)[:, None]
        found.append(Influence("scatter", "from the samples", "length", effect))
    return found
