"""A sweep moved to the sample's faces, as one reflection, one transmission or both."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....models.arrays import Complexes, Floats
from ....models.errors import InputError
from ...estimation.terms import spread_out
from ...options import Options
from ...records import NetworkSweep
from ..analyser import Trace, stated_errors
from ..slab import Slab
from .empty_holder import EmptyLine, RawResponse, fit_delay

# Where S11, S22, S21 and S12 lie in a matrix, and how often each passes either offset.
_TO, _FROM = [0, 1, 1, 0], [0, 1, 0, 1]
_PASSES = np.array([[2, 0], [0, 2], [1, 1], [1, 1]])
# Reflections smaller than this, or less coherent, do not show where the sample is.
_FAINT, _COHERENT = 0.02, 0.5
_SEARCHED_POINTS = 48


@dataclass(frozen=True, eq=False, kw_only=True)
class Faces:
    """The `traces` of a placed `sweep`, by rising `frequency`.

    air (m): the empty line in each trace's path whose phase rests on the guide's size.
    moved (m): how much farther from port 1 the sample was found than stated.
    doubted: the distances that were found to be wrong, and so are left to the fit.
    """

    sweep: NetworkSweep
    slab: Slab
    holder: EmptyLine | RawResponse | None
    frequency: Floats
    traces: tuple[Trace, ...]
    air: Floats
    moved: float = 0.0
    doubted: tuple[str, ...] = ()

    @property
    def length(self) -> float:
        return self.sweep.length or 0.0

    @cached_property
    def s(self) -> Complexes:
        """`[point, trace]`."""
        return np.column_stack([trace.s for trace in self.traces])

    @property
    def waves(self) -> list[int]:
        """For each trace, 0 if it is the reflection and 1 if the transmission."""
        return [int(trace.transmitted) for trace in self.traces]

    @property
    def sides(self) -> Floats:
        """For each trace, the air that it gains as the sample moves a metre away from port 1."""
        return np.array([trace.passes[0] - trace.passes[1] for trace in self.traces])

    @cached_property
    def opaque(self) -> Floats:
        """True where so little is transmitted that its phase means nothing."""
        last = self.traces[-1]
        return last.buried if last.transmitted else np.ones(len(self.frequency), bool)

    @cached_property
    def searched(self) -> Floats:
        """The points on which to look for branches."""
        return spread_out(len(self.frequency), _SEARCHED_POINTS)

    def times(self, factors: Complexes | list[int]) -> "Faces":
        """With each trace multiplied by its factor."""
        columns = zip(self.traces, (self.s * factors).T, strict=True)
        return replace(self, traces=tuple(trace.with_values(s) for trace, s in columns))

    def shifted(self, what: str, metres: float) -> "Faces":
        """If the sum of the "offsets", or the "position", is greater by so many `metres`."""
        air = metres * (self.sides if what == "position" else self.sides == 0)
        faces = self.times(np.exp(np.outer(self.slab.gamma_air(self.frequency), air)))
        moved = self.moved + metres * (what == "position")
        return replace(faces, air=self.air + air, moved=moved, doubted=(*self.doubted, what))


def at_faces(
    sweep: NetworkSweep, holder: EmptyLine | RawResponse | None, slab: Slab, options: Options
) -> Faces:
    """Remove the empty line from a placed `sweep`, and join its two directions."""
    order = np.argsort(sweep.frequency, kind="stable")
    frequency, length = sweep.frequency[order], sweep.length or 0.0
    s, gamma = sweep.s[order][:, _TO, _FROM], slab.gamma_air(frequency)
    used = _used(sweep, "s21" if isinstance(holder, RawResponse) else options.use, options.magnetic)
    offsets = np.array(sweep.offsets or (0.0, 0.0))
    air, known = _PASSES @ offsets, np.zeros(4)
    if isinstance(holder, RawResponse):
        s, air = s / holder.at(frequency)[:, None], np.full(4, -length)
    elif holder:
        both_ways = np.array([used[:2].all()] * 2 + [True] * 2)
        # The offset of port 1 places the sample, and the holder's length gives the other.
        extra = holder.length - length - offsets.sum()
        air, known = air + extra * np.where(both_ways, 1, _PASSES[:, 1]), holder.length * both_ways
        s = s * np.exp(holder.attenuation * max(1 - length / (holder.length or length), 0))
    s, moved = s * np.exp(np.outer(gamma, air)), 0.0
    if used[:2].all():
        moved = _position(s, gamma, abs(air).max() + length)
        s[:, :2] *= np.exp(2 * moved * np.outer(gamma, [1, -1]))
    pairs = [np.flatnonzero(used[:2]), 2 + np.flatnonzero(used[2:])]
    pairs = [pair for pair in pairs if pair.size]
    return Faces(
        sweep=sweep,
        slab=slab,
        holder=holder,
        frequency=frequency,
        traces=tuple(_joined(s, pair, sweep, order) for pair in pairs),
        air=np.array([(air - known)[pair].mean() for pair in pairs]),
        moved=moved,
    )


def _used(sweep: NetworkSweep, use: str, magnetic: bool) -> Floats:
    """Which of S11, S22, S21 and S12 to fit. Port 2 stands in where port 1 was not driven."""
    used = np.count_nonzero(sweep.s[:, _TO, _FROM], axis=0) > 0
    if use != "all":
        pair = np.flatnonzero(used & (np.arange(4) // 2 == (use == "s21")))
        used = np.isin(np.arange(4), pair[:1])
    if not used.any():
        wanted = "S11 and S21" if use == "all" else f"{use.upper()}, or change `use`"
        raise InputError(f"{sweep.sample!r} has only zeros to fit. Save {wanted}.")
    if magnetic and not (used[:2].any() and used[2:].any()):
        raise InputError(
            f"ε and μ together need a calibrated reflection and transmission of {sweep.sample!r}. "
            "Save S11 and S21, and fit both; or leave out `magnetic`."
        )
    return used


def _position(s: Complexes, gamma: Complexes, reach: float) -> float:
    """How far the sample lies beyond its stated place, from the phase of S22 against S11."""
    if np.sqrt(np.mean(abs(s[:, :2]) ** 2)) < _FAINT:
        return 0.0
    reach += np.pi / np.imag(gamma).max()
    moved, coherence = fit_delay(s[:, 1] * s[:, 0].conj(), 4 * np.imag(gamma), 0.0, reach)
    return moved if coherence > _COHERENT else 0.0


def _joined(s: Complexes, pair: Floats, sweep: NetworkSweep, order: Floats) -> Trace:
    """The mean of one or two directions. √(S11·S22) does not depend on where the sample sits."""
    one, other, transmitted = s[:, pair[0]], s[:, pair[-1]], bool(pair[0] > 1)
    mean = (one + other) / 2
    if not transmitted:
        root = np.sqrt(one * other)
        mean = np.where(np.real(root * mean.conj()) < 0, -root, root)
    rms, radial = (
        None if u is None else u[order][:, _TO, _FROM][:, pair].mean(axis=1)
        for u in (sweep.u_s, sweep.u_magnitude)
    )
    first, second = (_PASSES[pair].sum(axis=0) // len(pair)).tolist()
    return Trace(mean, (first, second), transmitted, (one - other) / 2, stated_errors(rms, radial))
