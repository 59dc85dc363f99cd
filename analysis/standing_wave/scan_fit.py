"""The joint fit of every probe reading, with the noise and the outliers that it finds."""

import math
from copy import copy

import numpy as np

from ...models.arrays import Floats
from ..records import Scan
from ..reflection import Pattern
from .arrowhead import Solution, solve_arrowhead
from .line import Line
from .model import (
    BETA,
    COMPRESSION,
    CONDUCTANCE,
    GAIN,
    LAW,
    LOSS,
    OFFSET,
    PHASE,
    REACH,
    SHARED,
    SUSCEPTANCE,
    TILT,
    Block,
    Curve,
    shared_priors,
)
from .noise import Noise, Residuals, drift, quantisation, redundancy, trust_in


class ScanFit:
    """The unknowns of `blocks`, fitted for a detector of this `polarity`."""

    def __init__(self, blocks: list[Block], nearest: float, polarity: int) -> None:
        self.blocks, self.polarity = blocks, polarity
        self.prior, self.spread = shared_priors(blocks, nearest)
        self.priors = [block.priors() for block in blocks]
        self.shared = self.prior.copy()
        lowest = [np.min(polarity * block.scans[0].voltage) for block in blocks]
        nulls = [polarity * block.reference.mean - block.reference.swing for block in blocks]
        self.shared[OFFSET] = np.median(
            np.clip(lowest, nulls - 0.1 * self.swing, nulls + 0.1 * self.swing)
        )
        self.own = [block.start(polarity, polarity * self.shared[OFFSET]) for block in blocks]
        self.scans = [scan for block in blocks for scan in block.scans]
        self.scan = np.repeat(np.arange(len(self.scans)), [len(s.position) for s in self.scans])
        self.edges = np.cumsum([len(block.along) for block in blocks])[:-1]
        self.drift, self.chi_squared, self.weight = math.inf, math.inf, np.ones(len(self.scan))
        self.solution, self.noise, self.cost = self._fit()

    @property
    def swing(self) -> Floats:
        """Half of each reference's range of voltage."""
        return np.array([block.reference.swing for block in self.blocks])

    def pattern(self, index: int, member: int) -> Pattern:
        """The fitted curve of scan `member` of block `index`."""
        block, own, shared = self.blocks[index], self.own[index], self.shared.tolist()
        gain, tilt, _, phase = own[4 * member : 4 * member + 4].tolist()
        scan = self.scans.index(block.scans[member])
        floor, fraction, jitter = np.sqrt(self.noise.parts * self.noise.factors[scan]).tolist()
        return Pattern(
            centre=block.centre,
            direction=block.line.direction,
            guide_wavelength=2 * math.pi / float(own[BETA]),
            attenuation=block.attenuation * math.exp(shared[LOSS]),
            magnitude=float(block.sizes(own, self.shared)[0][member]),
            phase=phase,
            amplitude=self.polarity * math.exp(gain),
            tilt=tilt,
            offset=self.polarity * shared[OFFSET],
            detector_law=shared[LAW],
            conductance=float(own[CONDUCTANCE]),
            susceptance=float(own[SUSCEPTANCE]),
            compression=self.polarity * shared[COMPRESSION],
            noise_floor=floor,
            noise_fraction=fraction,
            jitter=jitter,
            outliers=tuple(np.flatnonzero(self.noise.trust[self.scan == scan] < 0.5).tolist()),
        )

    def mirrored_chi_squared(self, line: Line) -> float:
        """χ² with the same weights on a `line` whose scale runs the other way."""
        other = copy(self)
        nearest = _nearest([block.scans for block in self.blocks], line)
        other.blocks = [block.on(line, nearest) for block in self.blocks]
        other.own = [own.copy() for own in self.own]
        for own in other.own:
            own[TILT:BETA:4] *= -1
            own[PHASE:BETA:4] *= -1
            own[SUSCEPTANCE] *= -1
        other._descend(self.weight, 10, 0.1)
        return other.chi_squared

    def _fit(self) -> tuple[Solution, Noise, float]:
        """Fit and re-estimate the noise in turn, until the weights settle."""
        scales = np.array([self.swing.min(), 1, 1 / self.blocks[0].reference.phase_constant])
        least = (np.array([1e-9, 1e-7, 1e-7]) * scales) ** 2
        least[0] = max(least[0], min(quantisation(scan.voltage) for scan in self.scans))
        fit = self._residuals(None)
        parts = (np.array([0.03, 0.05, 0.01]) * scales) ** 2
        far = fit.residual**2 / (parts @ fit.shapes)
        trust = trust_in(far / max(16, 50 * np.median(far)))
        noise, previous = Noise(parts, np.ones(len(self.scans)), trust), np.zeros(len(trust))
        for _ in range(25):
            weight = noise.trust / noise.variance(fit)
            if np.allclose(previous, 1 / noise.variance(fit), rtol=0.15, atol=0):
                break
            previous = 1 / noise.variance(fit)
            fit = self._residuals(self._descend(weight, 4, 1.0))
            noise = noise.updated(fit, weight, least)
            self.drift = drift([own[GAIN:BETA:4] for own in self.own])
        kept, variance = noise.trust >= 0.5, noise.variance(fit)
        scaled = np.split(
            kept * fit.residual / np.sqrt(variance), np.flatnonzero(np.diff(self.scan)) + 1
        )
        repeats = np.array(
            [redundancy(s.position, r) for s, r in zip(self.scans, scaled, strict=True)]
        )
        self.weight = kept / (variance * repeats[self.scan])
        solution = self._descend(self.weight, 30, 1e-3)
        return solution, noise, float(np.sum(np.log(variance)) + 25 * np.sum(~kept))

    def _curves(self, own: list[Floats], shared: Floats) -> list[Curve]:
        pairs = zip(self.blocks, own, strict=True)
        return [block.curve(values, shared, block.owner, block.along) for block, values in pairs]

    def _residuals(self, solution: Solution | None) -> Residuals:
        curves = self._curves(self.own, self.shared)
        signal = np.concatenate([curve.signal for curve in curves])
        slope = np.concatenate([curve.slope for curve in curves])
        voltage = self.polarity * np.concatenate([block.voltage for block in self.blocks])
        variance = np.zeros_like(signal)
        if solution:
            errors = (solution.errors_of(i, curve.jacobian) for i, curve in enumerate(curves))
            variance = np.concatenate([np.sum(error**2, axis=1) for error in errors])
        shapes = np.stack((np.ones_like(signal), signal**2, slope**2))
        return Residuals(self.scan, signal + self.shared[OFFSET] - voltage, variance, shapes)

    def _descend(self, weight: Floats, steps: int, tolerance: float) -> Solution:
        """Gauss–Newton steps, each halved until it lowers the cost."""
        roots = np.split(np.sqrt(weight), self.edges)
        depths = [self._resolved_depths(i, root) for i, root in enumerate(roots)]
        rows, cost = self._rows(self.own, self.shared, roots, depths)
        solution = solve_arrowhead(rows[1:], rows[0])
        for _ in range(steps):
            for fraction in 0.5 ** np.arange(12):
                own = [a + fraction * b for a, b in zip(self.own, solution.own_steps, strict=True)]
                shared = self.shared + fraction * solution.shared_step
                rows, trial = self._rows(own, shared, roots, depths)
                if trial < cost:
                    break
            else:
                break
            self.own, self.shared, cost = own, shared, trial
            solution = solve_arrowhead(rows[1:], rows[0])
            if solution.gain < tolerance:
                break
        self.chi_squared = cost
        return solution

    def _resolved_depths(self, index: int, root: Floats) -> Floats:
        """For each scan, half the 1 − |Γ| whose minima would stand one noise above a null."""
        block, own = self.blocks[index], self.own[index]
        sizes, signal = block.sizes(own, self.shared)[0], self._signal(index)
        turn = own[3:BETA:4][block.owner] - 2 * own[BETA] * block.along
        power = abs(1 + sizes[block.owner] * np.exp(1j * turn)) ** 2 + 1e-30
        depths = 0.5 * np.bincount(block.owner, (root * signal / power) ** 2) ** -0.25
        depths[0] = 0
        return np.minimum(depths, 0.05)

    def _signal(self, index: int) -> Floats:
        block = self.blocks[index]
        return block.curve(self.own[index], self.shared, block.owner, block.along).signal

    def _rows(
        self, own: list[Floats], shared: Floats, roots: list[Floats], depths: list[Floats]
    ) -> tuple[list[Floats], float]:
        """The weighted [Jacobian, residual] of the shared priors and of each block, and χ²."""
        rows = [np.column_stack((np.eye(SHARED), shared - self.prior)) / self.spread[:, None]]
        if shared[LAW] < 0.3 or max(shared[LOSS], shared[REACH]) > 10:
            return rows, math.inf
        for i, (block, curve) in enumerate(
            zip(self.blocks, self._curves(own, shared), strict=True)
        ):
            sizes, gradient = block.sizes(own[i], shared)
            depth = np.where(depths[i] > 0, 1 - sizes, 1)
            if depth.min() <= 0 or abs(sizes).max() > 1:
                return rows, math.inf
            residual = curve.signal + shared[OFFSET] - self.polarity * block.voltage
            readings = np.column_stack((curve.jacobian, residual)) * roots[i][:, None]
            # The pattern folds at |Γ| = 1, where its Jacobian vanishes. This barrier holds an
            # unresolved depth near the middle of its range, and gives it that range's spread.
            barrier = np.column_stack((gradient / depth[:, None], np.ones_like(depth)))
            mean, spread = self.priors[i]
            prior = np.column_stack((np.eye(len(mean), len(mean) + SHARED), own[i] - mean))
            scaled = (readings, barrier * (depths[i] / depth)[:, None], prior / spread[:, None])
            gains = np.column_stack((np.eye(len(mean), len(mean) + SHARED), own[i]))[GAIN:BETA:4]
            rows.append(np.vstack((*scaled, (gains - gains.mean(axis=0)) / self.drift)))
        return rows, float(sum(block[:, -1] @ block[:, -1] for block in rows))


def fit_scans(groups: list[list[Scan]], line: Line) -> ScanFit:
    """The fit of all the `groups`, with the polarity that suits them."""
    nearest = _nearest(groups, line)
    blocks = [Block(group, line, nearest) for group in groups]
    mean = np.median([block.reference.mean / block.reference.swing for block in blocks])
    fit = ScanFit(blocks, nearest, 1 if mean >= 0 else -1)
    if abs(abs(mean) - 1) < 0.5:
        return fit
    # With so large an offset, the end of the pattern nearer zero need not be its minimum.
    other = ScanFit(blocks, nearest, -fit.polarity)
    return other if other.cost < fit.cost - 15 else fit


def _nearest(groups: list[list[Scan]], line: Line) -> float:
    """How far toward the source from the scale's zero the probe was when nearest the short."""
    return min(float(np.min(line.direction * group[0].position)) for group in groups)
