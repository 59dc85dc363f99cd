"""Where to read next. Each point follows from the readings alone, so a resume finds it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....analysis.fixture import Fixture
from ....analysis.records import Load, Scan
from ....analysis.standing_wave import PatternFit, fit_pattern
from ....db.entries import Reading
from ....models.arrays import Floats
from .scan_plan import ProbeScan

DRIFT = "drift"

# The coarse pass must carry a first fit, follow the pattern, and take a share of a long scan.
_FEWEST_COARSE, _COARSE_PER_WAVELENGTH, _COARSE_SHARE = 12, 6, 5
_FEWEST_IN_PASS = 8  # Each pass costs a return of the carriage.
_GOLDEN, _STAGGER = (math.sqrt(5) - 1) / 2, 0.6  # The latter is in steps, and keeps their order.
# Candidates for a reading: along the whole scan, and about each minimum down to this 1/VSWR.
_EVEN_CANDIDATES, _NEAR_CANDIDATES, _DEEPEST = 64, 41, 1e-3
# The weight of knowing the whole pattern, beside Γ itself. The detector's law and offset and the
# probe's loading are shared between scans, and an early fit undervalues them. Simulated results
# change little for weights from 2 to 12, and get outliers near 0.1.
_WHOLE_PATTERN = 6.0


@dataclass(frozen=True)
class Target:
    """Where to read next (m), and why: "uniform", "coarse", "adaptive" or "drift"."""

    position: float
    purpose: str


class Passes:
    """The passes over one `load`, each up the scale, and then `repeats` of an early point.

    `reference` holds the readings of the reference short at the load's frequency.
    """

    def __init__(
        self,
        scan: ProbeScan,
        fixture: Fixture,
        load: Load,
        reference: Sequence[Reading],
        repeats: int,
    ) -> None:
        self._scan, self._fixture, self._load = scan, fixture, load
        self._reference, self._repeats = reference, repeats
        self._wavelength = float(fixture.guide.wavelength(load.frequency))
        self._passes: list[list[Target]] = []

    def next(self, taken: Sequence[Reading]) -> Target | None:
        """The point after those `taken`, or None when the scan is done."""
        if repeated := [reading for reading in taken if reading.purpose == DRIFT]:
            return self._repeat(taken) if len(repeated) < self._repeats else None
        start = 0
        for number in range(len(taken) + 1):
            if start == len(taken):
                # Plan this pass afresh, as a reading before it may have been corrected.
                del self._passes[number:]
            if number == len(self._passes):
                self._passes.append(self._plan_pass(taken[:start]))
            targets = self._passes[number]
            if not targets:
                break
            if len(taken) < start + len(targets):
                return targets[len(taken) - start]
            start += len(targets)
        return self._repeat(taken) if self._repeats else None

    def _repeat(self, taken: Sequence[Reading]) -> Target:
        position = anchor(taken, self._wavelength).position
        assert position is not None
        return Target(min(max(position, self._scan.start), self._scan.stop), DRIFT)

    def _plan_pass(self, taken: Sequence[Reading]) -> list[Target]:
        scan = self._scan
        if len(taken) >= scan.points:
            return []
        if scan.method == "uniform":
            return _targets(np.linspace(scan.start, scan.stop, scan.points), "uniform")
        if not taken:
            return _targets(coarse_positions(scan.start, scan.stop, self._coarse_count()), "coarse")
        count = min(self._adaptive_count(taken), scan.points - len(taken))
        try:
            fit = self._fit(taken)
            if self._is_good_enough(fit, taken):
                return []
            return _targets(_best_positions(fit, scan.start, scan.stop, count), "adaptive")
        except (ValueError, ArithmeticError):
            # Readings that fit no standing wave are still worth having; the analysis says why.
            spread = (len(taken) + np.arange(count)) * _GOLDEN % 1
            return _targets(scan.start + (scan.stop - scan.start) * spread, "coarse")

    def _coarse_count(self) -> int:
        scan = self._scan
        to_follow = (
            math.ceil(_COARSE_PER_WAVELENGTH * (scan.stop - scan.start) / self._wavelength) + 1
        )
        share = 0 if scan.u_reflection else scan.points // _COARSE_SHARE
        return max(_FEWEST_COARSE, to_follow, share)

    def _adaptive_count(self, taken: Sequence[Reading]) -> int:
        """Short passes where each may be the last, and else as long as the fit can guide."""
        if self._scan.u_reflection:
            return max(_FEWEST_IN_PASS, len(taken) // 4)
        # A coarse pass cannot tell the kinds of noise apart. Samples learn them from the reference.
        if self._load.is_reference and len(taken) == self._coarse_count():
            return max(_FEWEST_IN_PASS, (self._scan.points - len(taken)) // 3)
        return 3 * len(taken)

    def _fit(self, taken: Sequence[Reading]) -> PatternFit:
        reference = None if self._load.is_reference else _as_scan(self._reference)
        guide, scale = self._fixture.guide, self._fixture.scale
        return fit_pattern(_as_scan(taken), guide, reference=reference, scale=scale)

    def _is_good_enough(self, fit: PatternFit, taken: Sequence[Reading]) -> bool:
        goal = self._scan.u_reflection
        # The coarse pass alone has too few readings to show their own noise.
        if goal is None or len(taken) == self._coarse_count():
            return False
        # Every sample is measured against the reference, which must leave room for theirs.
        reached = max(fit.u_magnitude, abs(fit.pattern.magnitude) * fit.u_phase)
        return reached <= (goal / 2 if self._load.is_reference else goal)


def anchor(taken: Sequence[Reading], wavelength: float) -> Reading:
    """The point to repeat: the first maximum, where an error of position matters least."""
    first = taken[0]
    limit = (first.position or 0.0) + wavelength / 2
    early = [r for r in taken if r.purpose == first.purpose and (r.position or 0.0) <= limit]
    return max(early, key=lambda reading: abs(reading.voltage or 0.0))


def coarse_positions(start: float, stop: float, count: int) -> Floats:
    """Nearly even steps (m), staggered so that they cannot keep time with the standing wave."""
    stagger = _STAGGER * (np.arange(count) * _GOLDEN % 1 - 0.5)
    stagger[[0, -1]] = 0
    return start + (stop - start) * (np.arange(count) + stagger) / (count - 1)


def _best_positions(fit: PatternFit, start: float, stop: float, count: int) -> Floats:
    """The `count` distinct positions (m) from `start` to `stop` that add most to `fit`.

    Each in turn is the candidate that most lowers the relative variances of |Γ|, of its phase and
    of the whole pattern, by the rank-one update of the fit's covariance.
    """
    candidates = _candidates(fit, start, stop, count)
    rows = fit.gradient(candidates) / fit.pattern.noise(candidates)[:, None]
    covariance, chosen = fit.covariance, []
    for _ in range(count):
        spread = rows @ covariance
        leverage = np.maximum(np.sum(spread * rows, axis=1), 0)
        variances = np.sum(fit.targets @ covariance * fit.targets, axis=1)
        gain = np.sum((spread @ fit.targets.T) ** 2 / variances, axis=1)
        gain = (gain + _WHOLE_PATTERN * leverage / len(covariance)) / (1 + leverage)
        gain[chosen] = -1
        chosen.append(best := int(np.argmax(gain)))
        covariance = covariance - np.outer(spread[best], spread[best]) / (1 + leverage[best])
    return candidates[chosen]


def _candidates(fit: PatternFit, start: float, stop: float, count: int) -> Floats:
    """An even grid, and about each minimum a finer one that scales with its width."""
    size, wavelength = abs(fit.pattern.magnitude), fit.pattern.guide_wavelength
    half_width = max((1 - size) / (1 + size), _DEEPEST) * wavelength / math.tau
    reach = math.asinh(wavelength / 8 / half_width)
    offsets = half_width * np.sinh(np.linspace(-reach, reach, _NEAR_CANDIDATES + 2 * count))
    near = np.add.outer(fit.minima(start - wavelength / 8, stop + wavelength / 8), offsets).ravel()
    even = np.linspace(start, stop, _EVEN_CANDIDATES + count)
    return np.concatenate((even, near[(start <= near) & (near <= stop)]))


def _as_scan(readings: Sequence[Reading]) -> Scan:
    positions, voltages = np.array([(r.position, r.voltage) for r in readings], float).T
    return Scan(readings[0].load, positions, voltages)


def _targets(positions: Floats, purpose: str) -> list[Target]:
    return [Target(float(position), purpose) for position in np.sort(positions)]
