"""How modes change with their materials, from a coarse mesh that stays the same.

The mesh's error drops out of a difference, so this costs a tenth of a converged solution and has
none of the noise that a change of mesh brings.
"""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Floats
from .grid import Grid
from .layout import Layout
from .mode import RectMode
from .section import CrossSection
from .series import Figures, constants_of
from .sizing import WEAKEST_B, decay_at, grid_for
from .spectrum import leading_modes

# A class with a mode weaker than this needs the next finer mesh to keep it guided.
_COARSE_B = 0.01
# The box has room for a mode to decay this many times more slowly than it did.
_ROOM = 3
# A slight change is scaled up by at most this, and must make up the new one to this share.
_FARTHEST, _UNEXPLAINED = 3, 1e-6


class Nudger:
    """Finds `modes` of `layout` again, on one mesh for each symmetry class."""

    def __init__(self, layout: Layout, modes: Sequence[RectMode]) -> None:
        self.layout, self._classes = layout, []
        for walls, count in Counter(mode.symmetry for mode in modes).items():
            own = [mode for mode in modes if mode.symmetry == walls]
            decay = decay_at(layout, max(own[-1].b / _ROOM**2, WEAKEST_B))
            grid = grid_for(layout, int(own[-1].b < _COARSE_B), count, decay)
            self._classes.append((grid, walls, count, decay, own[0].n_eff ** 2))
        self._own = self._solve(layout)

    def modes(self, layout: Layout) -> list[RectMode]:
        """Those that `layout`, which differs only in its materials, still guides."""
        return self._own if layout is self.layout else self._solve(layout)

    def _solve(self, layout: Layout) -> list[RectMode]:
        return [
            field.mode()
            for grid, *search in self._classes
            for field in leading_modes(Grid(layout, grid.x, grid.y), *search).fields
        ]


class Response:
    """The shifts of figures as the materials of `section` change.

    `solve` gives them, and says whether they are slight. Any change that is a sum of such slight
    ones is then answered without it.
    """

    def __init__(
        self, section: CrossSection, solve: Callable[[CrossSection], tuple[Figures, bool]]
    ) -> None:
        self._origin, self._solve = np.array(constants_of(section)), solve
        self._steps: list[Floats] = []
        self._shifts: list[Figures] = []

    def __call__(self, section: CrossSection) -> Figures:
        """The shifts for the materials of this one."""
        step = constants_of(section) - self._origin
        if (weights := self._weights(step)) is not None:
            known = self._shifts
            return {key: float(weights @ [each[key] for each in known]) for key in known[0]}
        shifts, slight = self._solve(section)
        if slight:
            self._steps.append(step)
            self._shifts.append(shifts)
        return shifts

    def _weights(self, step: Floats) -> Floats | None:
        if not self._steps:
            return None
        table = np.array([*self._steps, step])
        *known, wanted = table / np.where(table.any(axis=0), abs(table).max(axis=0), 1)
        weights = np.linalg.lstsq(np.transpose(known), wanted, rcond=_UNEXPLAINED)[0]
        explained = abs(weights @ known - wanted).max() < _UNEXPLAINED
        return weights if explained and abs(weights).max() <= _FARTHEST else None
