"""The full-vector method: survey every symmetry class, then refine the modes that are wanted."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from ..constants import DB_PER_NEPER
from ..errors import InputError
from .edge_field import EdgeField
from .grid import Grid
from .layout import HEAVY_LOSS, Layout
from .mode import RectMode
from .sizing import WEAKEST_B, TooLargeError, decay_at, grid_for, most_modes, plan_mesh
from .spectrum import Found, binding, leading_modes

_FIRST_TRUSTED_LEVEL = 2
_LAST_LEVEL = 6
# The survey looks down to the first b, and if that is not enough, to the second.
_WELL_GUIDED, _WEAKLY_GUIDED = 0.1, 2e-4
# The survey's error in b is below this.
_SURVEY_MARGIN = 0.01
# After one refinement, a weak mode's error is also below this share of its b.
_REFINED_SHARE = 0.25
# A mode that the survey puts this close to cutoff is looked for on finer meshes.
_CUTOFF_MARGIN = 0.007
# Beyond this loss tangent the mesh must resolve a skin, and the search takes minutes.
_GREATEST_TANGENT = 1e3
# A level gains a factor of about 10. Two levels that agree far better do so by chance.
_BEST_GAIN = 60
# From this ratio of εμ on, a dispersion curve may fold back.
_FOLDING_RATIO = 20
# From this loss on, on the scale of b, the count of modes may be one short.
_BLURRING_LOSS = 0.02
# On the next mesh a mode keeps at least this share of its decay rate.
_SLOWER = 0.7
# The loss of a weak mode is in proportion to b, so one more level may go to reach this share of b.
_WEAK_SHARE = 0.01
# No n² is better than this share of the greatest εμ.
_ROUNDING = 1e-12


@dataclass
class _Class:
    """The search in one symmetry class. `history` holds the n² found at each level.

    Of the modes `wanted`, so many are `certain` to be guided, though they may not be found yet.
    If none is, the survey saw none above the n² `below`.
    """

    walls: str
    wanted: int = 0
    certain: int = 0
    history: list[list[complex]] = field(default_factory=list)
    fields: list[EdgeField] = field(default_factory=list)
    complex_pair: bool = False
    below: complex | None = None


Levels: TypeAlias = dict[str, int]
"""The level of mesh on which each class was settled."""


def full_vector(
    layout: Layout, count: int, tolerance: float
) -> tuple[list[RectMode], list[str], Levels]:
    """At least the first `count` modes, if so many are guided, with warnings and their levels."""
    _refuse_metal(layout)
    classes = _survey(layout, count)
    for search in classes:
        _refuse_if_too_large(layout, search)
    for level in range(1, _LAST_LEVEL + 1):
        unsettled = [search for search in classes if not _settled(layout, search, tolerance)]
        try:
            for search in unsettled:
                _refine(layout, search, level)
        except TooLargeError:
            if level <= _FIRST_TRUSTED_LEVEL:
                raise
            break
        _prune(layout, classes, count, _SURVEY_MARGIN / 10, _REFINED_SHARE)
    modes = [
        _mode(twin, _error(layout, search, index), tolerance)
        for search in classes
        for index, found in enumerate(search.fields)
        for twin in _twins(found)
    ]
    warnings = []
    if any(search.complex_pair for search in classes):
        warnings.append(
            "The guide also has complex modes, in conjugate pairs that decay without carrying "
            "power. They are not guided, and are left out."
        )
    levels = {search.walls: len(search.history) - 1 for search in classes}
    return modes, warnings, levels | ({"ME": levels["EM"]} if layout.is_square else {})


def revisit(
    layout: Layout, like: Sequence[RectMode], levels: Levels, tolerance: float
) -> list[RectMode]:
    """The modes of which `like` is a close guess, on the last mesh alone and with its errors."""
    modes = []
    for walls in layout.distinct_classes:
        if own := [mode for mode in like if mode.symmetry == walls]:
            near = (own[0].n_eff - 1j * own[0].loss_db_per_m / (DB_PER_NEPER * layout.k0)) ** 2
            decay = decay_at(layout, own[-1].b)
            grid = grid_for(layout, levels[walls], len(own), decay)
            near = near.real if layout.is_lossless else near
            found = leading_modes(grid, walls, len(own), _SLOWER * decay, near)
            for each, guess in zip(found.fields, own, strict=False):
                modes += [_mode(twin, guess.b_error or 0, tolerance) for twin in _twins(each)]
    return modes


def _twins(found: EdgeField) -> list[EdgeField]:
    return [found, found.turned()] if found.grid.layout.multiplicity(found.walls) == 2 else [found]


def _refuse_metal(layout: Layout) -> None:
    tangent = float(abs(np.imag(layout.density)).max()) / (layout.contrast + layout.cutoff.real)
    if round(tangent) > _GREATEST_TANGENT:
        raise InputError(
            f"With a loss tangent of {tangent:.3g} a material is a metal, and this solver is for "
            f"dielectrics. Give one of at most {_GREATEST_TANGENT:g}, or use a ground plane."
        )


def _survey(layout: Layout, count: int) -> list[_Class]:
    """Each class with the number of its modes that may be among the first `count`."""
    if count == 1 and (walls := layout.fundamental_class) is not None:
        _look(layout, [search := _Class(walls)], 1, _WELL_GUIDED)
        if search.wanted:
            return [search]
    each = min(count, most_modes(layout))
    classes = [_Class(walls) for walls in layout.distinct_classes]
    _look(layout, classes, each, _WELL_GUIDED)
    if _last_b(layout, classes, count) < _WELL_GUIDED + _SURVEY_MARGIN:
        _look_deeper(layout, classes, each)
    _prune(layout, classes, count, _SURVEY_MARGIN)
    return classes


def _look_deeper(layout: Layout, classes: list[_Class], count: int) -> None:
    """Add the weak modes. Counting them first spares most of the search."""
    if layout.relative_loss > HEAVY_LOSS:
        _look(layout, classes, count, WEAKEST_B)
        return
    grid = grid_for(layout, 0, count, decay_at(layout, WEAKEST_B))
    for search in classes:
        search.certain, bound = _count_bound(grid, search.walls, count, 0)
        # The count misses a backward wave with its forward partner, and loss blurs it.
        folds = abs(layout.peak) > _FOLDING_RATIO * layout.cutoff.real
        unusual = folds or layout.relative_loss > _BLURRING_LOSS
        if unusual or bound > search.wanted:
            _look(layout, [search], count, _WEAKLY_GUIDED)
        search.wanted = max(search.wanted, bound)


def _count_bound(grid: Grid, walls: str, count: int, level: int) -> tuple[int, int]:
    """How many modes, up to `count`, are guided: at least and at most, for this level's error."""
    strengths = binding(grid, walls, count, decay_at(grid.layout, WEAKEST_B))
    margin = _CUTOFF_MARGIN / 10**level
    return int(np.sum(strengths > 1 + margin)), int(np.sum(strengths > 1 - margin))


def _look(layout: Layout, classes: list[_Class], count: int, weakest_b: float) -> None:
    decay = decay_at(layout, weakest_b)
    grid = grid_for(layout, 0, count, decay)
    for search in classes:
        found = leading_modes(grid, search.walls, count, decay)
        search.history = [[mode.n_squared for mode in found.fields]]
        search.wanted, search.complex_pair = len(found.fields), found.complex_pair
        search.below = layout.cutoff + weakest_b * (layout.peak - layout.cutoff)


def _last_b(layout: Layout, classes: list[_Class], count: int) -> float:
    """b of the last mode that is asked for, or zero if there are fewer."""
    found = [
        float(layout.b(value))
        for search in classes
        for value in search.history[-1] * layout.multiplicity(search.walls)
    ]
    return sorted(found)[-count] if len(found) >= count else 0


def _prune(
    layout: Layout, classes: list[_Class], count: int, margin: float, share: float = 1
) -> None:
    """Give up the modes that cannot be among the first `count`."""
    last = _last_b(layout, classes, count)
    least = last - min(share * last, margin * min(1, 4 * max(abs(1 - last), layout.relative_loss)))
    for search in classes if least > 0 else []:
        search.wanted = sum(float(layout.b(value)) >= least for value in search.history[-1])
        search.history[-1] = search.history[-1][: search.wanted]
        search.fields = search.fields[: search.wanted]


def _refuse_if_too_large(layout: Layout, search: _Class) -> None:
    if search.wanted:
        plan_mesh(layout, _FIRST_TRUSTED_LEVEL, search.wanted, _expected_decay(layout, search))


def _expected_decay(layout: Layout, search: _Class) -> float:
    """The decay rate of the weakest mode wanted; the weakest possible while one is missing."""
    weakest, last = decay_at(layout, WEAKEST_B), search.history[-1]
    return max(weakest, layout.decay(np.array(last)).min() if len(last) == search.wanted else 0)


def _refine(layout: Layout, search: _Class, level: int) -> None:
    weakest, known = decay_at(layout, WEAKEST_B), len(search.history[-1])
    if max(known, search.certain) < search.wanted and layout.relative_loss <= HEAVY_LOSS:
        # Counting is cheaper than a vain search.
        grid = grid_for(layout, level, search.wanted, weakest)
        search.wanted = max(known, _count_bound(grid, search.walls, search.wanted, level)[1])
    if not search.wanted:
        return
    decay = _expected_decay(layout, search)
    found = _solve(layout, search, level, decay, max(weakest, _SLOWER * decay))
    if len(found.fields) < search.wanted and decay > weakest:
        found = _solve(layout, search, level, weakest, weakest)
    search.fields, search.complex_pair = found.fields, search.complex_pair or found.complex_pair
    search.history.append([mode.n_squared for mode in found.fields])
    if level >= _FIRST_TRUSTED_LEVEL:
        search.wanted = len(found.fields)


def _solve(layout: Layout, search: _Class, level: int, decay: float, slowest: float) -> Found:
    near = next(iter(search.history[-1]), search.below)
    grid = grid_for(layout, level, search.wanted, decay)
    return leading_modes(grid, search.walls, search.wanted, slowest, near)


def _error(layout: Layout, search: _Class, index: int) -> float:
    """The last change of n² on the scale of b; a mode that a level missed was at cutoff there."""
    older, old, new = (
        values[index] if index < len(values) else layout.cutoff for values in search.history[-3:]
    )
    rounding = _ROUNDING * abs(layout.peak) + search.fields[index].grid.slicing_error
    return (max(abs(new - old), abs(old - older) / _BEST_GAIN) + rounding) / layout.contrast


def _settled(layout: Layout, search: _Class, tolerance: float) -> bool:
    if len(search.history) <= _FIRST_TRUSTED_LEVEL:
        return not search.wanted
    share = _WEAK_SHARE if len(search.history) == _FIRST_TRUSTED_LEVEL + 1 else np.inf
    return all(
        _error(layout, search, index) <= min(tolerance, share * layout.b(mode.n_squared))
        for index, mode in enumerate(search.fields)
    )


def _mode(found: EdgeField, error: float, tolerance: float) -> RectMode:
    mode = found.mode()
    b, name, warnings = mode.b, mode.name, []
    if error > min(tolerance, b / 10):
        warnings.append(
            f"The mode {name} with b = {b:.3g} has converged only to {error:.1g} on the finest "
            "mesh. Its loss and core fraction may be as rough in proportion."
        )
    if found.power < 0:
        warnings.append(
            f"The mode {name} with b = {b:.3g} is a backward wave: its power flows against its "
            "phase. The loss is given along the power flow."
        )
    return replace(mode, b_error=error, warnings=tuple(warnings))
