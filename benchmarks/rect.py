"""Rectangular guides: one solve beside femwell, the default call, and sweeps."""

from collections.abc import Callable

import numpy as np

from tandelta.models import Material
from tandelta.models.constants import SPEED_OF_LIGHT
from tandelta.models.rect import CrossSection, rect_modes, sweep_modes
from tandelta.models.rect.layout import Layout
from tandelta.models.rect.sizing import decay_at, grid_for
from tandelta.models.rect.spectrum import leading_modes

from .harness import Row, best_seconds

# The second guide of Schweig's Table II, and its converged B.
EPS, V, B = 13.1, 6.26, 0.6133158
SIDE = 1e-3
K0_SIDE = V / np.sqrt(EPS - 1)
FREQUENCY = K0_SIDE / SIDE * SPEED_OF_LIGHT / (2 * np.pi)
SQUARE = CrossSection.rod(Material(EPS), SIDE, SIDE)
# Both solvers start from the same rough B, as from Marcatili's formula.
GUESS = 0.62


def one_solve() -> float:
    """Mesh, assemble and solve one quadrant once, with the fields."""
    layout = Layout(SQUARE, FREQUENCY)
    decay = decay_at(layout, GUESS)
    found = leading_modes(grid_for(layout, 1, 1, decay), "EM", 1, decay / 2, 1 + decay**2)
    return float(layout.b(found.fields[0].n_squared))


def femwell_solve(inside: int, outside: int) -> Callable[[], float]:
    """One quadrant of order 2, on a mesh graded toward the faces; the side is the unit."""
    from femwell.maxwell.waveguide import compute_modes
    from skfem import Basis, ElementTriP0, MeshTri

    def solve() -> float:
        core = 0.5 - 0.5 * np.linspace(1, 0, inside + 1) ** 1.3
        lines = np.concatenate((core, 0.5 + 1.2 * np.linspace(0, 1, outside + 1)[1:] ** 2))
        electric = {"electric": lambda at: (at[0] == 0) | (at.max(axis=0) > lines[-1] - 1e-9)}
        mesh = MeshTri.init_tensor(lines, lines).with_boundaries(electric)
        basis = Basis(mesh, ElementTriP0())
        eps = np.where(mesh.p[:, mesh.t].mean(axis=1).max(axis=0) < 0.5, EPS, 1.0)
        guess = np.sqrt(1 + GUESS * (EPS - 1))
        modes = compute_modes(
            basis, eps, 2 * np.pi / K0_SIDE, order=2, metallic_boundaries="electric", n_guess=guess
        )
        return float((modes[0].n_eff.real ** 2 - 1) / (EPS - 1))

    return solve


def _beside_femwell(ours: float) -> Row:
    what = (
        "One solve to 10⁻⁵, against femwell's to 10⁻⁴ on the coarsest graded mesh that gets there"
    )
    sizes = sorted(((i, o) for i in range(2, 12) for o in range(3, 12)), key=sum)
    try:
        for size in sizes:
            solve = femwell_solve(*size)
            if (error := abs(solve() - B)) <= 1e-4:
                peer = best_seconds(solve, 10)
                measured = f"{ours / peer:.2f} of femwell's {peer * 1e3:.0f} ms (error {error:.0e})"
                return Row(what, measured, "≤ 1/3", ours <= peer / 3)
    except ImportError:
        return Row(what, "femwell is not installed", "≤ 1/3")
    return Row(what, "femwell did not reach 10⁻⁴", "≤ 1/3")


def _sweep(what: str, section: CrossSection, target: bool) -> Row:
    seconds = best_seconds(lambda: sweep_modes(section, np.linspace(75e9, 110e9, 50)), 1)
    what = f"50 points of four modes over 75 to 110 GHz, {what}"
    if target:
        return Row(what, f"{seconds:.1f} s", "about 10 s or less", seconds <= 11)
    return Row(what, f"{seconds:.1f} s")


def run() -> list[Row]:
    ours, error = best_seconds(one_solve, 20), abs(one_solve() - B)
    mode = rect_modes(SQUARE, FREQUENCY, count=1).modes[0]
    default = best_seconds(lambda: rect_modes(SQUARE, FREQUENCY, count=1))
    return [
        Row(
            "One solve of the ε′ = 13.1 square at V = 6.26",
            f"{ours * 1e3:.1f} ms, error {error:.0e}",
            "error ≤ 10⁻⁵",
            error <= 1e-5,
        ),
        _beside_femwell(ours),
        Row(
            "Its fundamental by the default call: every class searched, with an error estimate",
            f"{default * 1e3:.0f} ms, b_error {mode.b_error:.0e}, error {abs(mode.b - B):.0e}",
        ),
        _sweep("that square with a side of 1 mm", SQUARE, target=True),
        _sweep(
            "1.3 × 0.65 mm with ε′ = 13.1 and loss",
            CrossSection.rod(Material(EPS, 1e-3), 1.3e-3, 0.65e-3),
            target=False,
        ),
    ]
