"""How modes change with their materials, from a coarse mesh that stays the same.

The mesh's error drops out of a difference, so this costs a tenth of a converged solution and has
none of the noise that a change of mesh brings.
"""

from collections import Counter
from collections.abc import Sequence

from .grid import Grid
from .layout import Layout
from .mode import RectMode
from .sizing import WEAKEST_B, decay_at, grid_for
from .spectrum import leading_modes

# A class with a mode weaker than this needs the next finer mesh to keep it guided.
_COARSE_B = 0.01
# The box has room for a mode to decay this many times more slowly than it did.
_ROOM = 3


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
