"""What the allowance for an air gap does to a sample of any length, resonances included."""

from dataclasses import dataclass

import numpy as np

from ...models.air_gap import gap_reflection
from ...models.arrays import Complexes, Floats
from ..methods.holder import in_series
from ..methods.shorted.roots import nearby_root
from .experiment import Experiment

# Of the full-wave model. It leaves the gap's effect good to about 0.1 %.
_RESOLUTION = 0.3
# The resonances' scatter is that which this share of the lengths stay within.
_COMMON = 0.95


@dataclass(frozen=True, eq=False)
class GapEffects:
    """As the estimator takes them, for the expected `eps` at each of the rising `lengths` (m).

    `changes[2, frequency, length]` are of ln ε: that which one standard uncertainty of gap seems
    to make, and what capacitors in series then miss of a second one.
    """

    eps: float
    lengths: Floats
    changes: Complexes

    def at(self, eps: Floats, length: Floats) -> Complexes:
        """`[2, ..., frequency]`. Resonances keep their electrical length as ε′ changes."""
        alike = length * np.sqrt(eps / self.eps)
        found = [[np.interp(alike, self.lengths, each) for each in kind] for kind in self.changes]
        return np.moveaxis(np.array(found), 1, -1)

    def scatter(self, smooth: Complexes) -> float:
        """What the resonances commonly add, over the `smooth` change at each frequency."""
        once, missed = self.changes
        added = np.hypot(abs(once - smooth[:, None]), abs(missed))
        return float(np.quantile(added / abs(smooth[:, None]), _COMMON)) if smooth.all() else 0.0


def gap_effects(experiment: Experiment, lengths: Floats) -> GapEffects:
    """For samples near these `lengths` (m), which must lie close enough to interpolate between."""
    line, eps = experiment.gapped, experiment.material.permittivity
    if not line.is_full_wave:
        once = experiment.gap_effect(np.full(len(experiment.frequency), eps))[:, None]
        return GapEffects(experiment.material.eps, lengths[:1], np.array([once, 0 * once]))
    frequency, length = np.meshgrid(experiment.frequency, lengths, indexing="ij")

    def seeming(gap: float) -> Complexes:
        how = {"conductivity": line.conductivity, "resolution": _RESOLUTION}
        face = gap_reflection(line.guide, frequency, eps, length, gap, **how)
        loads = np.broadcast_arrays(frequency, face, length, 0.0, line.conductivity, eps)
        found = nearby_root(line.guide, *(each.ravel() for each in loads)).reshape(face.shape)
        return np.log(np.where(np.isfinite(found), found / eps, 1))

    once, twice = (seeming(times * experiment.u_gap) for times in (1, 2))
    missed = twice - np.log(in_series(np.expm1(-once), 2.0))
    return GapEffects(experiment.material.eps, lengths, np.array([once, missed]))
