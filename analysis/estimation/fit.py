"""Generalised least squares, for many fits and hypotheses at once."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from .hypotheses import Hypothesis
from .laws import log_falling
from .model import LAW_STEP, Model
from .part import Part, material

# For each part, the slopes `[fit, row, reading]` of its linear knobs.
Sensitivities = list[dict[str, Floats]]

# The law's parameters have this spread about their last value, so that one which no reading shows
# stays put.
VAGUE = 10.0
# Where the readings say little, noise would carry a constant's ln|ε| down without end, or its
# loss angle past a right angle.
_LOWEST, _LOSSIEST = math.log(0.5), 1.56
# A robust fit blurs every reading by this share of its reach, which widens each branch's basin.
BLUR = 0.02
# A fit has converged when χ² is expected to fall by no more than this.
_CONVERGED, _ROUGHLY = 1e-3, 0.1
# Arrays are kept to about this many numbers.
_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Linearised:
    """A `part` about some unknowns.

    `rows[fit, column]` is the misfit's slope by that unknown. The last column is the misfit that
    would remain with no errors. `residual` is the one with them.
    """

    part: Part
    rows: Floats
    residual: Floats
    slopes: dict[str, Floats]
    covariances: dict[int, Floats]

    def covariance(self, group: int, fits: Floats) -> Floats:
        """Of the blocks, for one group's stated errors."""
        found = self.covariances[group]
        return found[fits] if found.ndim == 4 else found

    def whitening(self, fits: Floats, variances: Floats, stray: Floats) -> tuple[Floats, Floats]:
        """What makes each block's errors independent and of size 1, and ln det of those errors.

        `stray[fit, row, reading]` is further variance, over the square of the readings' reach.
        """
        part, used = self.part, self.part.used_in_blocks
        total = np.zeros((len(fits), *used.shape, used.shape[1]))
        for group in self.covariances:
            if variances[:, group].any():
                total += variances[:, group, None, None, None] * self.covariance(group, fits)
        diagonal = np.einsum("...ii->...i", total)
        more = part.in_blocks(stray * part.reach**2) / part.counts[:, None]
        # The factor keeps rounding from making a covariance singular.
        diagonal[:] = np.where(used, diagonal * (1 + 1e-12) + more, 1.0)
        root = np.linalg.cholesky(total)
        sizes = np.einsum("...ii->...i", root) ** 2 * np.where(used, part.counts[:, None], 1)
        return np.linalg.inv(root) * used[:, None, :], np.log(sizes).sum(axis=2) @ part.counts

    def whitened(self, fits: Floats, whitening: Floats) -> Floats:
        """`[fit, reading, column]`."""
        rows = np.moveaxis(self.part.in_blocks(self.rows[fits]), 1, -1)
        return (whitening @ rows).reshape(len(fits), -1, self.rows.shape[1])


@dataclass(frozen=True, eq=False)
class Weighed:
    """For each hypothesis: the law's `parameters` and their `covariance`, χ², and the logarithm
    of the readings' likelihood, integrated over all the unknowns."""

    parameters: Floats
    covariance: Floats
    chi_squared: Floats
    log_likelihood: Floats


@dataclass(frozen=True, eq=False)
class Descent:
    """Where each fit ended. `cost` is χ² plus ln det of the blocks; `unmet` is the part of χ²
    that the linear model still promises to remove."""

    unknowns: Floats
    cost: Floats
    unmet: Floats


def sensitivities(model: Model, unknowns: Floats) -> Sensitivities:
    """Of each part's linear knobs, at these `unknowns`."""
    return [
        part.term.sensitivities(*material(model.knobs(part, unknowns)), part.at)
        if {*part.term.linear, *part.term.held_for}
        & {*part.turns, *(str(x.input.acts_on) for x in part.varying)}
        else {}
        for part in model.parts
    ]


def of_fits(frozen: Sensitivities, fits: Floats | list[int]) -> Sensitivities:
    """Those of some of the fits."""
    return [{knob: slope[fits] for knob, slope in each.items()} for each in frozen]


def linearise(
    model: Model,
    unknowns: Floats,
    frozen: Sensitivities,
    settings: Sequence[Mapping[str, float]] = (),
) -> list[Linearised]:
    """Each part about `unknowns[fit]`, with the knobs of each term at any further `settings`."""
    found, errors = [], len(model.columns)
    parameters = model.parameters(unknowns)[:, None]
    stepped = parameters + LAW_STEP * np.eye(model.law.size + 1, model.law.size, -1)
    for part, own in zip(model.parts, frozen, strict=True):
        linear, held = part.split(own)
        knobs = model.knobs(part, unknowns) | held
        for knob, value in (settings[part.number] if settings else {}).items():
            knobs[knob] = knobs.get(knob, 0.0) + np.full_like(knobs["eps"], value)
        misfit, slopes = part.differences(knobs, part.steps)
        # A trial material may overflow the model. It is then as wrong as can be, and stays put.
        misfit = np.where(np.isfinite(misfit), misfit, 10 * part.reach)
        slopes = {k: np.where(np.isfinite(x), x, 0.0) for k, x in (slopes | linear).items()}
        rows = part.jacobian(slopes, model.size + 1)
        values = model.law.values(stepped, part.frequency)
        by_law = (values[:, 1:] - values[:, :1]) / LAW_STEP
        for i, knob in enumerate(model.law.knobs):
            rows[:, errors:-1] += by_law[:, :, i, :, None] * slopes[knob][:, None]
        rows[:, -1] = misfit
        for knob, setting in part.turned_by(unknowns).items():
            if knob not in linear:
                rows[:, -1] -= slopes[knob] * setting[..., None]
        residual = rows[:, -1] + np.einsum("fc,fcnm->fnm", unknowns[:, :errors], rows[:, :errors])
        found.append(Linearised(part, rows, residual, slopes, part.covariances(slopes)))
    return found


def strays(part: Part, hypotheses: Sequence[Hypothesis]) -> Floats:
    """The `stray` variance of `Linearised.whitening` under each of the `hypotheses`."""
    found = np.zeros((len(hypotheses), *part.reach.shape))
    for number, hypothesis in enumerate(hypotheses):
        for flaw in hypothesis:
            if flaw.stray and flaw.stray.term == part.number:
                readings = slice(None) if flaw.stray.reading is None else flaw.stray.reading
                found[number, np.isin(part.at, flaw.stray.rows), readings] += flaw.level**2
    return found


def weigh(
    model: Model,
    linearised: list[Linearised],
    unknowns: Floats,
    fits: Floats,
    hypotheses: Sequence[Hypothesis],
) -> Weighed:
    """Each of the `hypotheses` for the fit of the same place in `fits`, by the linear model."""
    variances = model.variances(hypotheses, unknowns[fits])
    # Hypotheses that differ only in the unknowns' priors share their sums over the readings.
    folded = sorted({group for each in linearised for group in each.covariances})
    kinds: dict[object, int] = {}
    kind = [
        kinds.setdefault((fit, row.tobytes(), *(f for f in hypothesis if f.stray)), i)
        for i, (fit, row, hypothesis) in enumerate(
            zip(fits.tolist(), variances[:, folded], hypotheses, strict=True)
        )
    ]
    first, kind = np.unique(kind, return_inverse=True)
    gram, log_det = np.zeros((len(first), model.size + 1, model.size + 1)), np.zeros(len(first))
    for each in linearised:
        for batch in batches(len(first), each.rows[0].size):
            chosen = first[batch]
            stray = strays(each.part, [hypotheses[i] for i in chosen])
            whitening, size = each.whitening(fits[chosen], variances[chosen], stray)
            white = each.whitened(fits[chosen], whitening)
            gram[batch] += white.mT @ white
            log_det[batch] += size
    count, ends, log_roots = model.law.size, [], []
    slope, rising = model.slope_column, np.zeros(len(fits))
    order = np.arange(model.size + 1)
    if slope is not None:
        order[[slope, -count - 2]] = order[[-count - 2, slope]]
    for batch in batches(len(fits), gram[0].size):
        normal = with_priors(gram[kind[batch]], scales(model, variances[batch]))
        root = np.linalg.cholesky(normal[:, order[:, None], order])
        if slope is not None:
            row = np.linalg.inv(root[:, -count - 2 : -1, -count - 2 : -1])[:, :, 0]
            rising[batch] = -np.sum(row * root[:, -1, -count - 2 : -1], 1) / np.hypot.reduce(row, 1)
        ends.append(root[:, -count - 1 :, -count - 1 :])
        log_roots.append(np.log(np.einsum("...ii->...i", root)[:, :-1]).sum(axis=1))
    # The law comes last, so the factor's last rows hold it with all the errors integrated out.
    end = np.concatenate(ends)
    inverse = np.linalg.inv(end[:, :-1, :-1]).mT * VAGUE
    chi_squared = np.maximum(end[:, -1, -1] ** 2 - 1, 0)
    volume = count * math.log(VAGUE * math.sqrt(math.tau)) - np.concatenate(log_roots)
    return Weighed(
        parameters=model.parameters(unknowns)[fits] - (inverse @ end[:, -1, :-1, None])[..., 0],
        covariance=inverse @ inverse.mT,
        chi_squared=chi_squared,
        log_likelihood=volume - (chi_squared + log_det[kind]) / 2 + log_falling(rising),
    )


def scales(model: Model, variances: Floats) -> Floats:
    """`[fit, column]`: each unknown's prior spread, and then 1 for the misfit."""
    rest = np.tile(np.append(np.full(model.law.size, VAGUE), 1.0), (len(variances), 1))
    return np.hstack((model.spreads(variances), rest))


def with_priors(gram: Floats, scale: Floats) -> Floats:
    """The normal equations of the unknowns over their prior spreads. χ² comes out 1 too large."""
    matrix = gram * scale[:, :, None] * scale[:, None, :]
    diagonal = np.einsum("...ii->...i", matrix)
    diagonal += 1 + 1e-13 * diagonal
    return matrix


def descend(
    model: Model,
    start: Floats,
    hypotheses: Sequence[Hypothesis],
    frozen: Sensitivities,
    *,
    steps: int = 30,
    robust: bool = False,
    settings: Sequence[Mapping[str, float]] = (),
    random: np.random.Generator | None = None,
) -> Descent:
    """Gauss–Newton from each row of `start`, under its hypothesis.

    A `robust` fit gives way to any row that lies far off. With `random`, every reading and input
    is first moved by a draw of its error.
    """
    cells = (model.size + 1) * (model.size + sum(part.reach.size for part in model.parts))
    found = []
    for batch in batches(len(start), cells):
        chosen = [hypotheses[i] for i in batch]
        run = _Run(model, start[batch], chosen, of_fits(frozen, batch), robust, settings, random)
        found.append(run.to_the_end(steps))
    return Descent(*map(np.concatenate, zip(*found, strict=True)))


def batches(count: int, cells: int) -> Iterator[Floats]:
    """The numbers below `count`, so many at a time that their `cells` stay few."""
    yield from np.array_split(np.arange(count), max(min(count, count * cells // _CELLS), 1))


class _Run:
    """One batch of `descend`."""

    def __init__(
        self,
        model: Model,
        start: Floats,
        hypotheses: Sequence[Hypothesis],
        frozen: Sensitivities,
        robust: bool,
        settings: Sequence[Mapping[str, float]],
        random: np.random.Generator | None,
    ) -> None:
        self.model, self.start, self.frozen = model, start, frozen
        self.robust, self.settings = robust, settings
        self.variances = model.variances(hypotheses, start)
        self.scale = scales(model, self.variances)
        self.strays = [strays(part, hypotheses) for part in model.parts]
        draw = random.standard_normal if random else np.zeros
        self.centre = draw((len(start), len(model.columns))) * model.spreads(self.variances)
        self.noise = [draw((len(start), part.used_in_blocks.size)) for part in model.parts]

    def to_the_end(self, steps: int) -> tuple[Floats, Floats, Floats]:
        """A step may raise χ², as valleys are narrow and curved; the best point met is kept."""
        unknowns, best, count = self.start.copy(), self.start.copy(), len(self.start)
        costs, unmet = np.full(count, np.inf), np.zeros(count)
        radius, active = np.ones(count), np.arange(count)
        for _ in range(steps):
            cost, gain, step, size = self._step(unknowns[active], active)
            better = cost < costs[active]
            improved = active[better]
            best[improved], costs[improved], unmet[improved] = (
                x[better] for x in (unknowns[active], cost, gain)
            )
            wider = np.minimum(1.5 * radius[active], 1.0)
            radius[active] = np.where(better, wider, np.minimum(radius[active], size) / 2)
            unknowns[active] += step * np.minimum(1, radius[active] / (size + 1e-300))[:, None]
            self._keep_in_range(unknowns)
            done = gain < (_ROUGHLY if self.robust else _CONVERGED)
            arrived = active[done & (cost < costs[active] + _ROUGHLY)]
            best[arrived] = unknowns[arrived]
            active = active[~done & (radius[active] > 1e-7)]
            if not active.size:
                break
        return best, costs, unmet

    def _step(self, unknowns: Floats, fits: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The cost, its expected fall, the step, and how far that moves any reading."""
        model, errors, each_fit = self.model, len(self.model.columns), np.arange(len(fits))
        linearised = linearise(model, unknowns, of_fits(self.frozen, fits), self.settings)
        gram, cost = np.zeros((len(fits), model.size + 1, model.size + 1)), np.zeros(len(fits))
        for each, stray, noise in zip(linearised, self.strays, self.noise, strict=True):
            each.rows[:, -1] = each.residual
            stray = stray[fits] + (_give(each) if self.robust else 0.0)
            whitening, log_det = each.whitening(each_fit, self.variances[fits], stray)
            white = each.whitened(each_fit, whitening)
            white[..., -1] += noise[fits]
            gram += white.mT @ white
            cost += log_det
        scale = self.scale[fits]
        matrix = with_priors(gram, scale)
        departure = (unknowns[:, :errors] - self.centre[fits]) / scale[:, :errors]
        slope = matrix[:, :-1, -1].copy()
        slope[:, :errors] += departure
        solved = np.linalg.solve(matrix[:, :-1, :-1], slope[..., None])[..., 0]
        step = -solved * scale[:, :-1]
        size = 2 * abs(model.parameters(step)).max(axis=1)
        for each in linearised:
            moved = abs(np.einsum("fc,fcnm->fnm", step, each.rows[:, :-1]))
            size = np.maximum(size, np.max(moved * each.part.per_reach, axis=(1, 2)))
        cost += gram[:, -1, -1] + np.sum(departure**2, axis=1)
        return cost, np.sum(solved * slope, axis=1), step, size

    def _keep_in_range(self, unknowns: Floats) -> None:
        values = self.model.parameters(unknowns)
        values[:, 0] = np.maximum(values[:, 0], _LOWEST)
        values[:, 1:2] = np.clip(values[:, 1:2], -_LOSSIEST, _LOSSIEST)


def _give(each: Linearised) -> Floats:
    """Variance that grows with a row's own residual, as for errors with heavy tails."""
    far = np.max((each.residual * each.part.per_reach) ** 2, axis=2, keepdims=True)
    return BLUR**2 + far / 4
