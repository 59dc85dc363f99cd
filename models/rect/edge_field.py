"""The six fields of an eigenvector on the edge-element mesh, and what follows from them."""

import numpy as np

from ..arrays import Complexes, Floats
from .grid import Grid, Operator
from .krylov import root_like
from .mode import Profile, RectMode, guided_mode, is_complex_mode, one_watt
from .naming import name_of
from .symmetry import copies, unfolded


class EdgeField:
    """E and B/μ₀ (times η₀) at their own points of the mesh, in units of k₀."""

    def __init__(
        self, grid: Grid, walls: str, n_squared: complex, ex: Complexes, ey: Complexes
    ) -> None:
        self.grid, self.walls, self.n_squared = grid, walls, n_squared
        dx, dy, n = grid.x.slope, grid.y.slope, np.sqrt(n_squared)
        # Gauss's law gives j n Ez.
        free = grid.x.free(walls[0]), grid.y.free(walls[1])
        potential = np.zeros(grid.ez_eps.shape, complex)
        potential[free] = -((dx.T @ (grid.ex.eps * ex) + (grid.ey.eps * ey) @ dy) / grid.ez_eps)[
            free
        ]
        self.ex, self.ey, self.ez = ex, ey, potential / (1j * n)
        self.bx, self.by = potential @ dy.T / n - n * ey, n * ex - dx @ potential / n
        self.bz = 1j * (dx @ ey - ex @ dy.T)
        self.power = self._flow(grid.ex.nu, grid.ey.nu)

    @property
    def is_complex_mode(self) -> bool:
        """Whether it carries no power."""
        return is_complex_mode(self.power, self.reaction(self))

    def reaction(self, other: "EdgeField") -> complex:
        """∫ E × H with no conjugate, for this E and the H of `other`, on the same mesh."""
        ex, ey = other.grid.ex, other.grid.ey
        return complex(np.sum(self.ex * other.by * ex.nu) - np.sum(self.ey * other.bx * ey.nu))

    def mode(self) -> RectMode:
        """Its figures. The name is read from the magnetic field, which is smooth at interfaces."""
        layout, ex, ey = self.grid.layout, self.grid.ex, self.grid.ey
        x_energy = np.sum(abs(self.ex) ** 2 * ex.plain)
        x_fraction = float(x_energy / (x_energy + np.sum(abs(self.ey) ** 2 * ey.plain)))
        hx, hy = (self.bx, abs(ey.core_nu)), (self.by, abs(ex.core_nu))
        return guided_mode(
            layout,
            self.n_squared,
            name_of(layout, self.walls, x_fraction, hx, hy),
            self.walls,
            unfolded(layout, self.walls, self.profile),
            core_fraction=self._flow(ex.core_nu, ey.core_nu) / self.power,
            x_fraction=x_fraction,
        )

    def turned(self) -> "EdgeField":
        """The degenerate partner in a square guide, with x and y swapped."""
        return EdgeField(self.grid, self.walls[::-1], self.n_squared, self.ey.T, self.ex.T)

    def _flow(self, ex_nu: Complexes, ey_nu: Complexes) -> float:
        flow = np.vdot(self.by * ex_nu, self.ex) - np.vdot(self.bx * ey_nu, self.ey)
        return float(flow.real)

    def profile(self, x: Floats, y: Floats) -> Complexes:
        """The six fields of the solved part, at positions in units of 1/k₀."""
        layout = self.grid.layout
        gauss_x, node_x = (self.grid.x.interpolation(x, nodal=nodal) for nodal in (False, True))
        gauss_y, node_y = (self.grid.y.interpolation(y, nodal=nodal).T for nodal in (False, True))
        mu = layout.filling(x, y).mu
        fields = [
            gauss_x @ self.ex @ node_y,
            node_x @ self.ey @ gauss_y,
            node_x @ self.ez @ node_y,
            node_x @ self.bx @ gauss_y / mu,
            gauss_x @ self.by @ node_y / mu,
            gauss_x @ self.bz @ gauss_y / mu,
        ]
        return np.array(fields) * one_watt(self.power * copies(layout), layout.k0)


def field_like(grid: Grid, walls: str, known: Profile, guess: complex) -> tuple[EdgeField, float]:
    """The mode on `grid` whose E is most like the `known` one, which has n² near `guess`.

    Also returns the share of their energy in the core that the two have in common.
    """
    operator, x, y = Operator(grid, walls), grid.x, grid.y
    ex = known(np.real(x.points), np.real(y.nodes))[0]
    ey = known(np.real(x.nodes), np.real(y.points))[1]
    start = operator.pack(ex, ey)
    core = operator.pack(grid.ex.core_nu, grid.ey.core_nu) != 0
    if not (np.iscomplexobj(grid.ez_eps) or guess.imag):
        start = np.real(start / start[np.argmax(abs(start))])
    root = root_like(operator.inverse(guess), guess, start, start * core)
    old, new = start[core], root.vector[core]
    likeness = abs(np.vdot(old, new) / (np.linalg.norm(old) * np.linalg.norm(new))) ** 2
    return EdgeField(grid, walls, root.value, *operator.unpack(root.vector)), float(likeness)
