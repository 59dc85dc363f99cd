"""A sweep moved to the sample's faces, as one reflection and one transmission."""

from dataclasses import dataclass, replace

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ...options import Options
from ...records import NetworkSweep
from ..slab import Slab, spread_indices
from ..sources import Shift
from .holder import Holder, fit_delay
from .noise import Calibration, buried, calibration_of, noise_levels

_ROUNDING = 1e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class Faces:
    """`s[frequency]` is (reflection, transmission), by rising `frequency`.

    `noise` is the standard deviation of each part of the two.
    `air` (m) is the empty line in the path of each whose phase rests on the guide's stated size.
    `moved` (m) is how much farther from port 1 the sample was found than stated.
    `holder_effect` is the factor by which the empty holder's measurement changed `s`.
    `side` is 1 if only S11 was measured, −1 if only S22, and 0 for both.
    Where it is `opaque`, so little is transmitted that the phase means nothing.
    """

    sample: str
    length: float
    frequency: Floats
    s: Complexes
    noise: Floats
    calibration: Calibration
    air: Floats
    moved: float
    holder: Holder | None
    holder_effect: Complexes
    side: int
    opaque: Floats

    @property
    def one_way(self) -> bool:
        """Whether there is only one reflection, so that the sample's position matters."""
        return bool(self.side)

    @property
    def u(self) -> Floats:
        """The whole standard uncertainty of each part of `s`."""
        return np.sqrt(self.noise**2 + self.calibration.rms**2 + _ROUNDING**2)

    @property
    def weight(self) -> Floats:
        """Of each reading in the fit."""
        return 1 / (self.noise**2 + self.calibration.balance**2 + _ROUNDING**2)

    def at(self, index: Floats) -> "Faces":
        """The points with these indices."""
        names = ("frequency", "s", "holder_effect", "opaque")
        rows = {name: getattr(self, name)[index] for name in names}
        return replace(self, calibration=self.calibration.at(index), **rows)

    def thinned(self, count: int) -> "Faces":
        """Up to `count` points across the band."""
        return self.at(spread_indices(len(self.frequency), count))

    def shifted(self, slab: Slab, shift: Shift) -> "Faces":
        """What the same sweep gives when the inputs have the errors `shift`."""
        frequency = self.frequency + shift.frequency
        # In a holder of measured length, a longer sample leaves less air.
        extra = shift.air - (shift.length if self.holder else 0.0)
        air = self.air + np.array([2 * self.side * shift.position if self.side else extra, extra])
        exponent = np.outer(shift.apply(slab).gamma_air(frequency), air) + shift.attenuation
        s = self.s * np.exp(exponent - np.outer(slab.gamma_air(self.frequency), self.air))
        length, moved = self.length + shift.length, self.moved + shift.position
        return replace(self, frequency=frequency, s=s, length=length, moved=moved)


def at_faces(sweep: NetworkSweep, holder: Holder | None, slab: Slab, options: Options) -> Faces:
    """Remove the empty line from a placed `sweep`, and join its two directions."""
    order = np.argsort(sweep.frequency, kind="stable")
    frequency, length = sweep.frequency[order], sweep.length or 0.0
    raw = _columns(sweep.s[order])
    measured = np.count_nonzero(raw, axis=0) > 0
    _require_reflection(sweep.sample, raw, options.magnetic)
    side = int(measured[0]) - int(measured[1])
    gamma = slab.gamma_air(frequency)
    first, second = sweep.offsets or (0.0, 0.0)
    stated = np.array([2 * first, 2 * second, first + second, first + second])
    extra = holder.length - length - first - second if holder else 0.0
    added = extra * np.array([not side, not side, 1, 1])
    loss = holder.attenuation * max(1 - length / holder.length, 0) if holder else 0.0
    holder_effect = np.exp(np.outer(gamma, added) + loss)
    s = raw * np.exp(np.outer(gamma, stated)) * holder_effect
    moved = 0.0 if side else _position(s, gamma, abs(first) + abs(second) + abs(extra) + length)
    s[:, :2] *= np.exp(2 * moved * np.outer(gamma, [1, -1]))

    # A direction that was not measured takes the other's place.
    taken = np.where(measured, [0, 1, 2, 3], [1, 0, 3, 2])
    forward, backward = s[:, taken[::2]], s[:, taken[1::2]]
    joined = np.column_stack((_root(forward[:, 0], backward[:, 0]), (forward + backward)[:, 1] / 2))
    rms, radial = (
        None if u is None else _columns(u[order])[:, taken].reshape(-1, 2, 2).mean(axis=2)
        for u in (sweep.u_s, sweep.u_magnitude)
    )
    air = (stated + added)[taken].reshape(2, 2).mean(axis=1)
    noise = noise_levels(joined, (forward - backward) / 2)
    calibration = calibration_of(joined, rms, radial, options.uncertainties)
    return Faces(
        sample=sweep.sample,
        length=length,
        frequency=frequency,
        s=joined,
        noise=noise,
        calibration=calibration,
        air=air - (holder.length * np.array([not side, 1]) if holder else 0),
        moved=moved,
        holder=holder,
        holder_effect=holder_effect[:, taken[::2]],
        side=side,
        opaque=buried(joined[:, 1], np.hypot(noise[1], calibration.radial[:, 1])),
    )


def _columns(s: Complexes) -> Complexes:
    """S11, S22, S21 and S12."""
    return s[:, [0, 1, 1, 0], [0, 1, 0, 1]]


def _require_reflection(sample: str, raw: Complexes, magnetic: bool) -> None:
    size = abs(raw[:, 2:]).max(axis=1)
    # Only air, or a sample with ε = μ, truly reflects nothing.
    if not size.any() or not (raw[:, :2].any() or magnetic or size.min() > 0.95):
        raise InputError(
            f"{sample!r} lacks a reflection or a transmission, and the two-port method needs "
            "both. Save at least S11 and S21."
        )


def _position(s: Complexes, gamma: Complexes, reach: float) -> float:
    """How far the sample lies beyond its stated place, from the phase of S22 against S11."""
    if np.sqrt(np.mean(abs(s[:, :2]) ** 2)) < 0.02:
        return 0.0
    reach += np.pi / np.imag(gamma).max()
    moved, coherence = fit_delay(s[:, 1] * s[:, 0].conj(), 4 * np.imag(gamma), 0.0, reach)
    return moved if coherence > 0.5 else 0.0


def _root(s11: Complexes, s22: Complexes) -> Complexes:
    """√(S11·S22), which does not depend on where the sample sits."""
    root = np.sqrt(s11 * s22)
    return np.where(np.real(root * (s11 + s22).conj()) < 0, -root, root)
