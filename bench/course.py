"""The course of one scan. Each next point follows from the readings alone, so a resume finds it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.records import Load
from ..db.entries import Reading
from ..models.arrays import Floats
from ..models.metal_guide import Guide
from .plan import ProbeScan

DRIFT = "drift"


@dataclass(frozen=True)
class Target:
    """Where to read next (m), and why: "uniform", "coarse", "adaptive" or "drift"."""

    position: float
    purpose: str


class Course:
    """The passes over one `load`, each up the scale, and then `repeats` of an early point."""

    def __init__(self, scan: ProbeScan, guide: Guide, load: Load, repeats: int) -> None:
        self._scan = scan
        self._guide = guide
        self._load = load
        self._repeats = repeats
        self._wavelength = float(guide.wavelength(load.frequency))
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
        return _targets(np.linspace(scan.start, scan.stop, scan.points), "uniform")


def anchor(taken: Sequence[Reading], wavelength: float) -> Reading:
    """The point to repeat: the first maximum, where an error of position matters least."""
    first = taken[0]
    limit = (first.position or 0.0) + wavelength / 2
    early = [r for r in taken if r.purpose == first.purpose and (r.position or 0.0) <= limit]
    return max(early, key=lambda reading: abs(reading.voltage or 0.0))


def _targets(positions: Floats, purpose: str) -> list[Target]:
    return [Target(float(position), purpose) for position in np.sort(positions)]
