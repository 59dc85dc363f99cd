"""The course of one scan. Each next point follows from the readings alone, so a resume finds it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.fixture import Fixture
from ..analysis.records import Load, Scan
from ..analysis.standing_wave import PatternFit, fit_pattern
from ..db.entries import Reading
from ..models.arrays import Floats
from .placement import best_positions, coarse_positions, filling_positions, reflection_uncertainty
from .plan import ProbeScan

DRIFT = "drift"

_FEWEST_COARSE = 12
_FEWEST_IN_PASS = 8


@dataclass(frozen=True)
class Target:
    """Where to read next (m), and why: "uniform", "coarse", "adaptive" or "drift"."""

    position: float
    purpose: str


class Course:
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
        self._scan = scan
        self._fixture = fixture
        self._reference = reference
        self._load = load
        self._repeats = repeats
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
            return _targets(best_positions(fit, scan.start, scan.stop, count), "adaptive")
        except (ValueError, ArithmeticError):
            # Readings that fit no standing wave are still worth having; the analysis says why.
            return _targets(filling_positions(scan.start, scan.stop, count, len(taken)), "coarse")

    def _coarse_count(self) -> int:
        scan = self._scan
        to_follow = math.ceil(6 * (scan.stop - scan.start) / self._wavelength) + 1
        share = 0 if scan.u_reflection else scan.points // 5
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
        return reflection_uncertainty(fit) <= (goal / 2 if self._load.is_reference else goal)


def anchor(taken: Sequence[Reading], wavelength: float) -> Reading:
    """The point to repeat: the first maximum, where an error of position matters least."""
    first = taken[0]
    limit = (first.position or 0.0) + wavelength / 2
    early = [r for r in taken if r.purpose == first.purpose and (r.position or 0.0) <= limit]
    return max(early, key=lambda reading: abs(reading.voltage or 0.0))


def _as_scan(readings: Sequence[Reading]) -> Scan:
    positions, voltages = np.array([(r.position, r.voltage) for r in readings], float).T
    return Scan(readings[0].load, positions, voltages)


def _targets(positions: Floats, purpose: str) -> list[Target]:
    return [Target(float(position), purpose) for position in np.sort(positions)]
