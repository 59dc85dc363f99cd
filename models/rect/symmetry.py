"""From the part of a field that was solved for to the whole of it."""

import numpy as np

from ..arrays import Complexes, Floats
from .layout import Layout
from .mode import Profile
from .span import Span

# The parity of Ex, Ey, Ez, Hx, Hy and Hz in an electric wall across x, and across y.
_X_PARITY = np.array([1, -1, -1, -1, 1, 1])
_Y_PARITY = np.array([-1, 1, -1, 1, -1, 1])


def copies(layout: Layout) -> int:
    """How many mirror images of the solved part make the cross-section."""
    return 2 ** [layout.x.start, layout.y.start].count("mirror")


def unfolded(layout: Layout, walls: str, part: Profile) -> Profile:
    """The whole profile, from that of the solved `part`, which takes units of 1/k₀."""

    def profile(x: Floats, y: Floats) -> Complexes:
        x_at, x_signs = _fold(layout.x, walls[0], x, _X_PARITY)
        y_at, y_signs = _fold(layout.y, walls[1], y, _Y_PARITY)
        return part(x_at, y_at) * x_signs[:, :, None] * y_signs[:, None, :]

    return profile


def _fold(span: Span, wall: str, metres: Floats, parity: Floats) -> tuple[Floats, Floats]:
    at = (metres - span.origin) * span.k0
    if span.start == "open":
        return at, np.ones((6, len(at)))
    behind = {"mirror": parity if wall == "E" else -parity, "ground": 0 * parity}[span.start]
    return abs(at), np.where(at < 0, behind[:, None], 1)
