"""The modes of a cross-section at one frequency, by any method."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from ..errors import InputError, require_choice
from ..material import Material
from . import finite_difference as differences
from .full_vector import Levels, full_vector
from .ground import on_real_ground
from .layout import Layout
from .marcatili import two_slabs
from .mode import RectMode, RectModes
from .naming import HYBRID
from .section import CrossSection
from .sizing import WEAKEST_B, most_modes

METHODS = ("full-vector", "marcatili", "marcatili-closed", "effective-index", "variational-fd")
_MOST_MODES = 5000


def rect_modes(
    section: CrossSection,
    frequency: float,
    *,
    count: int = 4,
    method: str = "full-vector",
    tolerance: float = 1e-5,
    fd_grid: tuple[int, int] = (15, 8),
) -> RectModes:
    """The first `count` guided modes of `section` at `frequency` in Hz, by falling index.

    "full-vector" refines its mesh until `b_error` is under `tolerance`. `fd_grid` is the N and M
    of "variational-fd": elements from the centre to the box, and to the edge of the core.
    """
    return modes_and_levels(section, frequency, count, method, tolerance, fd_grid)[0]


def modes_and_levels(
    section: CrossSection,
    frequency: float,
    count: int,
    method: str,
    tolerance: float,
    fd_grid: tuple[int, int],
) -> tuple[RectModes, Levels]:
    """`rect_modes`, and the meshes that "full-vector" needed."""
    _check(count, method, tolerance, fd_grid)
    layout, levels = Layout(section, frequency), {}
    wanted = min(int(count), len(layout.classes) * most_modes(layout))
    if wanted > _MOST_MODES:
        raise InputError(f"Ask for at most {_MOST_MODES} modes of a guide this large, not {count}.")
    if method == "full-vector":
        modes, warnings, levels = full_vector(layout, wanted, tolerance)
    elif np.any(layout.sampled.mu != 1):
        raise InputError(
            f"The method {method!r} assumes that nothing is magnetic. Use 'full-vector', "
            "which takes μ."
        )
    elif method == "variational-fd":
        modes, warnings = differences.finite_difference(layout, wanted, fd_grid), []
    else:
        modes, warnings = two_slabs(layout, wanted, method)
    every = ranked([on_real_ground(layout, mode) for mode in modes])
    modes = list(named_once(every[:count]))
    if len(every) > count and every[count].b == modes[-1].b:
        warnings.append("The last mode has a degenerate partner. Ask for one more to see both.")
    if len(modes) < count:
        warnings = [*_shortfall(layout, modes, count, method), *warnings]
    warnings += [warning for mode in modes for warning in mode.warnings]
    cutoff_index = float(np.sqrt(layout.cutoff.real))
    return RectModes(layout.frequency, method, cutoff_index, tuple(modes), tuple(warnings)), levels


def fundamental_mode(core: Material, width: float, height: float, frequency: float) -> RectMode:
    """The full-vector fundamental mode of a rod in air; sizes in metres, `frequency` in Hz."""
    result = rect_modes(CrossSection.rod(core, width, height), frequency, count=1)
    if not result.modes:
        raise InputError(result.warnings[0])
    return result.modes[0]


def _check(count: int, method: str, tolerance: float, fd_grid: tuple[int, int]) -> None:
    require_choice("method", method, METHODS)
    if not isinstance(count, Integral) or count < 1:
        raise InputError(f"The number of modes must be a whole number from 1 up, not {count}.")
    if not 1e-9 <= tolerance <= 1e-2:
        raise InputError(f"The tolerance on b must lie between 1e-9 and 0.01, not {tolerance:g}.")
    whole = len(fd_grid) == 2 and all(isinstance(size, Integral) for size in fd_grid)
    if not (whole and 1000 >= fd_grid[0] > fd_grid[1] >= 2):
        raise InputError(
            f"The finite-difference grid is two whole numbers N > M ≥ 2, with N at most 1000, "
            f"such as (15, 8). It cannot be {fd_grid}."
        )


def ranked(modes: Sequence[RectMode]) -> list[RectMode]:
    """By falling index. A pair that only rounding tells apart is made equal, with Ex first."""
    modes = sorted(modes, key=lambda mode: -mode.b)
    for index in range(1, len(modes)):
        above = modes[index - 1]
        if above.b - modes[index].b < 1e-9 * above.b * abs(1 - above.b) + 1e-15:
            modes[index] = replace(modes[index], b=above.b, n_eff=above.n_eff)
    return sorted(modes, key=lambda mode: (-mode.b, -round(mode.x_fraction, 3), mode.symmetry))


def named_once(modes: list[RectMode]) -> Iterator[RectMode]:
    """Two modes that look alike are mixtures; the first keeps the name."""
    seen: set[str] = set()
    for mode in modes:
        yield replace(mode, name=HYBRID) if mode.name in seen else mode
        seen.add(mode.name)


def _shortfall(layout: Layout, modes: list[RectMode], count: int, method: str) -> list[str]:
    """Why fewer modes are returned than were asked for."""
    found = Counter(mode.symmetry for mode in modes)
    missing = sum(max(0, layout.fundamentals(walls) - found[walls]) for walls in layout.classes)
    number = "Only 1 mode is" if len(modes) == 1 else f"Only {len(modes)} modes are"
    by = "" if method == "full-vector" else f" according to the method {method!r}"
    fewer = f"{number} guided{by}, of the {count} looked for."
    remedy = "Use a larger guide or a higher frequency."
    if layout.is_layered and not modes:
        cause = "it leaks into the substrate, or is too weakly bound to resolve"
        return [f"No mode is guided{by}. The fundamental is cut off: {cause}. {remedy}"]
    if layout.is_layered or not missing:
        return [fewer]
    subject = "The fundamental mode"
    if modes:
        subject += " of the other polarisation" if missing == 1 else " of each polarisation"
    if method == "full-vector":
        lossy = "" if layout.is_lossless else ", or its loss has unbound it"
        reason = f"is too weakly bound to resolve (b < {WEAKEST_B:g}){lossy}. {remedy}"
    elif method == "variational-fd":
        weakest = differences.WEAKEST_B
        reason = f"is too weakly bound for this method (b < {weakest:g}). Use 'full-vector'."
    else:
        reason = "has no cutoff, but this method gives it a false one. Use 'full-vector'."
    return [f"{subject} {reason}", *([fewer] if modes else [])]
