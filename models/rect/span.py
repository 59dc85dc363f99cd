"""One direction of a cross-section: where its interfaces lie, and how it begins."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..arrays import Floats

# Sides closer than this share of the whole are one side, written with rounding errors.
_SAME_PLACE = 1e-9
_SAMPLES = 9


@dataclass(frozen=True)
class Span:
    """Interfaces at `breaks`, in units of 1/k₀ from `origin` (metres).

    A span that starts at a mirror or the ground plane runs from that wall, its first break, to
    infinity. An open one runs to infinity both ways.
    """

    origin: float
    k0: float
    breaks: tuple[float, ...]
    start: Literal["open", "mirror", "ground"]

    @property
    def walls(self) -> str:
        """The walls that the span can start with: electric, magnetic, or "-" for none."""
        return {"open": "-", "mirror": "EM", "ground": "E"}[self.start]

    @property
    def ends(self) -> list[int]:
        """Which of the `samples` lie beyond all interfaces."""
        return [0, -1] if self.start == "open" else [-1]

    @property
    def is_symmetric(self) -> bool:
        """Whether the interfaces mirror about the origin."""
        breaks = np.array(self.breaks)
        mismatch = abs(breaks + breaks[::-1]).max()
        return self.start == "open" and mismatch < _SAME_PLACE * breaks[-1]

    @property
    def finest(self) -> float:
        """Half the width of the narrowest interval, counting its image in a wall."""
        halves = np.diff(self.breaks) / 2
        if self.start != "open":
            halves[0] *= 2
        return float(halves.min())

    def metres(self, position: Floats) -> Floats:
        """Positions along the span as coordinates of the cross-section."""
        return self.origin + position / self.k0

    def contains(self, position: Floats) -> Floats:
        """Which positions lie between the first break and the last."""
        return (self.breaks[0] < position) & (position < self.breaks[-1])

    def samples(self) -> Floats:
        """Positions inside every interval, with one beyond each open end."""
        breaks = np.array(self.breaks)
        inner = breaks[:-1, None] + np.diff(breaks)[:, None] * np.linspace(0.003, 0.996, _SAMPLES)
        extent = breaks[-1] - breaks[0]
        before = [breaks[0] - extent] if self.start == "open" else []
        return np.concatenate((before, inner.ravel(), [breaks[-1] + extent]))

    def by_interval(self, sampled: Floats) -> Floats:
        """Values at the `samples`, with a row for each interval."""
        return sampled[len(self.ends) - 1 : -1].reshape(-1, _SAMPLES)

    def halved(self) -> "Span":
        """The part beyond a mirror at the origin."""
        beyond = [at for at in self.breaks if at > _SAME_PLACE * self.breaks[-1]]
        return Span(self.origin, self.k0, (0.0, *beyond), "mirror")


def span_of(sides: Iterable[float], k0: float, ground: float | None = None) -> Span:
    """The span over `sides` in metres: from the ground plane, or else centred on them."""
    finite = [side for side in sides if math.isfinite(side)]
    if ground is None:
        origin = (min(finite) + max(finite)) / 2
    else:
        origin, finite = ground, [ground, *(side for side in finite if side > ground)]
    at = k0 * (np.sort(finite) - origin)
    distinct = np.diff(at, prepend=-np.inf) > _SAME_PLACE * (at[-1] - at[0])
    return Span(origin, k0, tuple(at[distinct]), "open" if ground is None else "ground")
