"""Design answers for a fiber that carries HE11 (Schweig 1982, Part I, Sections 3 and 6)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..arrays import Floats
from ..constants import DB_PER_NEPER
from ..errors import InputError, require_positive
from ..material import AIR, Material, wavenumber
from ..metal_guide import Guide
from ..metals import CONDUCTIVITY
from ..plane_wave import without_loss
from .approximations import bulk_loss
from .bend import BEST, ROUGH, Bending, FiberBend
from .catalogue import Catalogue
from .labels import Labels
from .media import Media
from .mode import FiberMode, with_nan
from .solver import solve_modes

_CLOSELY_CONFINED = 0.9
_BEYOND_SINGLE_MODE = 2.5
# Searches by ever finer grids, which end within a few parts in a million.
_ZOOMS, _ZOOM_POINTS = 3, 129
_BETTER_THAN_UNGUIDED = 0.999
# A root that misses the budget by more than this share is a jump.
_BUDGET_MET = 1e-6
# Fine where the loss climbs through its knee, and out to where it has settled on the core's.
_SEARCH_V = np.concatenate(
    (np.geomspace(0.01, 1, 40), np.arange(1.01, 4, 0.01), np.geomspace(4, 1e3, 80))
)


@dataclass(frozen=True)
class FiberBand:
    """HE11 is alone below `cutoff_v`, and has 90 % of its power in the core above `confined_v`.

    `confined_v` is None if the next mode turns on first. `aperture` is √(n₁² − n₂²).
    """

    confined_v: float | None
    cutoff_v: float
    aperture: float

    def frequencies(self, radius: float) -> tuple[float | None, float]:
        """The two limits in Hz, for a core `radius` in metres."""
        require_positive("radius", radius)
        return self._limits(radius)

    def radii(self, frequency: float) -> tuple[float | None, float]:
        """The two limits in metres of core radius, at `frequency` in Hz."""
        require_positive("frequency", frequency)
        return self._limits(frequency)

    def _limits(self, other: float) -> tuple[float | None, float]:
        per_v = 1 / (float(wavenumber(other)) * self.aperture)  # V ∝ radius × frequency
        return self.confined_v and self.confined_v * per_v, self.cutoff_v * per_v


@dataclass(frozen=True)
class FiberDesign:
    """A fiber that meets a loss budget. Lengths are in metres.

    Attributes:
        radius: The core radius at which the straight fiber's loss equals the budget.
        mode: HE11 at that radius.
        equal_loss_bend: The bend on which that fiber radiates as much again as the budget, in the
            worse polarisation.
        tightest_bend: The tightest bend of any radius of core, with absorption and radiation
            together within the budget. None if no core within the budget holds the wave on a
            bend, or if the cladding alone is over the budget.
        tightest_bend_core_radius: The core radius that allows it.
        metal_guide: The standard metal guide for the frequency, if there is one.
        metal_loss_db_per_m: Its loss with smooth copper walls.
    """

    radius: float
    mode: FiberMode
    equal_loss_bend: float
    tightest_bend: float | None
    tightest_bend_core_radius: float | None
    metal_guide: Guide | None
    metal_loss_db_per_m: float | None
    warnings: tuple[str, ...]


def single_mode_band(core: Material, *, cladding: Material = AIR) -> FiberBand:
    """The band in which only HE11 is guided, and its closely confined part. Loss plays no part."""
    return _band(Media(without_loss(core), without_loss(cladding)))


@lru_cache  # A measured material asks again for each loss tangent.
def _band(media: Media) -> FiberBand:
    cutoff = _second_cutoff(media)
    he11 = Catalogue.of(media, Labels.parse("HE11"))
    radius_per_v = 1 / (float(wavenumber(1e9)) * math.sqrt(media.contrast))

    def excess(v: Floats) -> Floats:
        (mode,) = solve_modes(media, he11, v * radius_per_v, 1e9)
        return mode.core_fraction - _CLOSELY_CONFINED

    # A batch costs little more than one point, so a few grids beat a root finder.
    v, confined = np.linspace(0.1, cutoff, _ZOOM_POINTS), None
    for _ in range(_ZOOMS):
        values = excess(v)
        if not (crossings := np.flatnonzero(np.diff(values > 0))).size:
            break
        (low, high), (below, above) = (x[crossings[0] : crossings[0] + 2] for x in (v, values))
        confined = float(low + (high - low) * below / (below - above))
        v = np.linspace(low, high, _ZOOM_POINTS)
    return FiberBand(confined, cutoff, math.sqrt(media.contrast))


def metal_guide_loss(frequency: float) -> tuple[Guide, float] | tuple[None, None]:
    """The standard guide for `frequency` in Hz, and its loss in dB/m with smooth copper walls."""
    guide = Guide.standard_for(frequency)
    if guide is None:
        return None, None
    return guide, float(guide.loss_db_per_m(frequency, CONDUCTIVITY["copper"]))


def design_fiber(
    core: Material,
    frequency: float,
    loss_db_per_m: float,
    *,
    cladding: Material = AIR,
    bend_method: str = BEST,
) -> FiberDesign:
    """The smallest core whose HE11 loss equals `loss_db_per_m` at `frequency` in Hz.

    Every thinner core then loses less, unless the cladding alone is over the budget; a warning
    says so. Raises `InputError` if no radius gives that loss. `bend_method` is as in `fiber_bend`.
    """
    require_positive("loss budget", loss_db_per_m)
    media = Media(core, cladding)
    he11 = Catalogue.of(media, Labels.parse("HE11"))
    radii = _SEARCH_V / float(media.v(1e-3, frequency)) * 1e-3
    cladding_loss = float(bulk_loss(cladding, frequency))

    def mode_at(radius: Floats | float) -> FiberMode:
        return solve_modes(media, he11, radius, frequency)[0]

    def excess(radius: Floats | float) -> Floats:
        # As a mode comes unbound its loss tends to the cladding's.
        loss = np.nan_to_num(with_nan(mode_at(radius).loss_db_per_m), nan=cladding_loss)
        return loss - loss_db_per_m

    scan = excess(radii)
    radius = _first_root(excess, radii, scan)
    if radius is None:
        raise _no_radius(scan + loss_db_per_m, loss_db_per_m)
    if abs(excess(radius)) > _BUDGET_MET * loss_db_per_m:
        raise InputError(
            f"The loss of HE11 jumps past {loss_db_per_m:g} dB/m at a radius of "
            f"{radius * 1e3:.6g} mm, where it changes branch. Choose another budget."
        )
    mode = mode_at(radius)
    equal_loss = Bending(media, mode, bend_method).tightest(loss_db_per_m)
    tightest, tightest_core = None, None
    if cladding_loss < loss_db_per_m:
        thinner = np.append(radii[radii < radius], radius)
        tightest, tightest_core = _tightest_bend(
            media, mode_at, thinner, loss_db_per_m, bend_method
        )
    warnings = mode.warnings + _design_warnings(
        media, mode, tightest, cladding_loss < loss_db_per_m
    )
    return FiberDesign(
        radius,
        mode,
        equal_loss.radius,
        tightest and tightest.radius,
        tightest_core,
        *metal_guide_loss(frequency),
        tuple(dict.fromkeys(warnings + equal_loss.warnings)),
    )


def _first_root(function: Callable[[Any], Floats], grid: Floats, values: Floats) -> float | None:
    """The lowest root of `function`, whose `values` on `grid` are known."""
    (crossings,) = np.nonzero(np.diff(values > 0))
    if not crossings.size:
        return None
    low, high = float(grid[crossings[0]]), float(grid[crossings[0] + 1])
    return brentq(lambda x: float(function(x)), low, high, xtol=1e-13 * low)


def _tightest_bend(
    media: Media, mode_at: Callable[[Any], FiberMode], radii: Floats, budget: float, method: str
) -> tuple[FiberBend, float] | tuple[None, None]:
    """The tightest bend, and its core's radius. A thicker core holds better but leaves less."""

    def bend_at(radius: Floats | float, method: str) -> FiberBend:
        return Bending(media, mode_at(radius), method).within(budget)

    # The bend is stationary at the best core, so the closed form places that core well enough.
    core, least = math.nan, math.inf
    for _ in range(_ZOOMS):
        bends = with_nan(bend_at(radii, ROUGH if method == BEST else method).radius)
        best = int(np.argmin(np.nan_to_num(bends, nan=np.inf)))
        core, least = float(radii[best]), bends[best]
        low, high = radii[np.clip((best - 1, best + 1), 0, len(radii) - 1)]
        radii = np.linspace(low, high, _ZOOM_POINTS)
    # The estimates give an unguided wave a neper a radian. A core must do better than that.
    if not least < _BETTER_THAN_UNGUIDED * DB_PER_NEPER / budget:
        return None, None
    return bend_at(core, method), core


def _no_radius(losses: Floats, budget: float) -> InputError:
    if losses.min() > budget:
        return InputError(
            f"No radius meets {budget:g} dB/m: the least loss is about {losses.min():.3g} dB/m. "
            "Raise the budget, or use a cladding with less loss."
        )
    return InputError(
        f"Every radius meets {budget:g} dB/m, as the greatest loss is about {losses.max():.3g} "
        "dB/m. Choose the radius from the single-mode band instead."
    )


def _design_warnings(
    media: Media, mode: FiberMode, bend: FiberBend | None, thinner_is_better: bool
) -> tuple[str, ...]:
    warnings = []
    if not thinner_is_better:
        warnings.append(
            "The cladding alone loses more than the budget, so this radius is the least that meets "
            "it. Do not make the core thinner."
        )
    elif bend is None:
        warnings.append(
            "A core that meets this budget holds the wave too loosely to lead it round a bend. "
            "Keep the fiber straight, raise the budget, or use a core with less loss."
        )
    else:
        warnings += bend.warnings
    if mode.v > _second_cutoff(media):
        warnings.append(
            f"At this radius V is {mode.v:.4g}, so other modes are guided too. Stay within the "
            "single-mode band if only HE11 may travel."
        )
    return tuple(warnings)


def _second_cutoff(media: Media) -> float:
    return float(np.sort(Catalogue.guided_at(media, _BEYOND_SINGLE_MODE).cutoff_v)[1])
