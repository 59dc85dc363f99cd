"""The fit of one scan while it is being taken, to choose the next position and when to stop."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...models.arrays import Floats
from ...models.metal_guide import Guide
from ..fixture import Fixture, Scale
from ..records import Scan
from ..reflection import Pattern
from .line import Line
from .model import PHASE
from .scan_fit import ScanFit, fit_scans
from .scans import ratios


@dataclass(frozen=True, eq=False)
class PatternFit:
    """A scan's `pattern`, and the `covariance` of the fit's unknowns.

    The two rows of `targets` are the gradients, by those unknowns, of |Γ| and of its phase. For a
    sample they are relative to the reference short.
    """

    pattern: Pattern
    covariance: Floats = field(repr=False)
    targets: Floats = field(repr=False)
    _fit: ScanFit = field(repr=False)

    @property
    def u_magnitude(self) -> float:
        """Standard uncertainty of |Γ|."""
        return math.sqrt(abs(self.targets[0] @ self.covariance @ self.targets[0]))

    @property
    def u_phase(self) -> float:
        """Standard uncertainty of the phase of Γ, in radians."""
        return math.sqrt(abs(self.targets[1] @ self.covariance @ self.targets[1]))

    def gradient(self, position: ArrayLike) -> Floats:
        """Of the voltage's size at each `position` (m), one row each, by the fit's unknowns."""
        (block,), (own,) = self._fit.blocks, self._fit.own
        along = block.along_of(np.atleast_1d(np.asarray(position)))
        owner = np.full(len(along), len(block.scans) - 1)
        return block.curve(own, self._fit.shared, owner, along).jacobian

    def minima(self, low: float, high: float) -> Floats:
        """Positions (m) of the minima between `low` and `high`."""
        pattern, half = self.pattern, self.pattern.guide_wavelength / 2
        turns = (pattern.phase + math.pi * (pattern.magnitude > 0)) / math.tau
        first = low + (pattern.centre + pattern.direction * turns * half - low) % half
        return np.arange(first, high, half)


def fit_pattern(
    scan: Scan, guide: Guide, *, reference: Scan | None = None, scale: Scale = "toward-source"
) -> PatternFit:
    """Fit a sample's `scan` together with its `reference`, or the reference short's own scan."""
    scans = [scan] if reference is None else [reference, scan]
    fit = fit_scans([scans], Line(Fixture(guide, scale=scale)))
    by_size = fit.blocks[0].sizes(fit.own[0], fit.shared)[1]
    unit = np.eye(by_size.shape[1])
    targets = np.vstack((by_size, unit[PHASE])) if reference is None else ratios(fit, 0)[2][1:]
    errors = fit.solution.errors_of(0, unit)
    return PatternFit(fit.pattern(0, len(scans) - 1), errors @ errors.T, targets, fit)
