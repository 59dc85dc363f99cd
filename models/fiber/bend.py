"""A fiber round a bend: the radiation of both polarisations, and the tightest bend for a loss.

The fiber is taken without its materials' loss, so that all of this loss is radiation.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..arrays import Floats
from ..constants import DB_PER_NEPER
from ..errors import require_choice, require_positive
from ..material import AIR, Material
from .bend_estimate import bend_loss_estimate, bend_radius_estimate, checked_bend, log_marcuse
from .bend_radiation import barrier, log_attenuation
from .bend_series import ORDER, StraightMode, bend_series
from .labels import TE, TM, Labels
from .media import Media
from .mode import WEAK_B, FiberMode, Values, as_values, with_nan
from .solver import fiber_mode

METHODS = BEST, ROUGH, EQ_32 = "full-vector", "marcuse", "eq32"

# The series holds behind a barrier of this many nepers, while its last terms change the loss by
# less than this share.
_THINNEST_BARRIER, _GREATEST_ERROR = 1.0, 0.25
# Terms can vanish by chance, so the error estimate never claims more than this.
_ERROR_FLOOR = 0.01
# Behind this many nepers the loss underflows, by any method.
_OPAQUE_BARRIER = 400
# Above this V the modes lie so close that any bend which radiates also mixes them.
_HIGHEST_V = 12
_LOG_SMALLEST_B = -200  # A smaller B is this one: the mode follows no bend.
# The search for a bend, in ln of core radii: its range, its first step and its resolution.
_TIGHTEST, _GENTLEST, _SEARCH_STEP, _RESOLUTION = 1e-6, 200.0, 0.1, 1e-9

_WARNINGS = {
    BEST: (
        "The bend figures of {name} are only estimates{where}: it is bound too loosely to follow "
        "the bend, or the bend mixes it with other modes. They may be off tenfold or more. Use a "
        "gentler bend, or a core near the top of the single-mode band."
    ),
    ROUGH: "Marcuse's formula is an estimate here, with one figure for both polarisations.",
    EQ_32: (
        "Eq. 32 can be off by many orders of magnitude. It levels off at a neper a radian where a "
        "mode is bound too loosely, and does not hold below ten core radii."
    ),
}


@dataclass(frozen=True)
class FiberBend:
    """A mode on a bend of `radius` metres, at the fiber's axis. Figures are as in `FiberMode`.

    Attributes:
        loss_db_per_m: The radiation alone, of the polarisation that radiates more.
        in_plane_loss_db_per_m: That of the orientation whose radial E is even about the bend's
            plane: for HE11, with E in that plane. TE and TM modes have only one orientation.
        normal_loss_db_per_m: That of the other.
        error: The estimated relative error of a "full-vector" loss.
        method: The one that gave each figure.
    """

    radius: Values
    loss_db_per_m: Values
    in_plane_loss_db_per_m: Values
    normal_loss_db_per_m: Values
    error: Values
    method: Values
    warnings: tuple[str, ...] = ()


def fiber_bend(
    core: Material,
    radius: ArrayLike,
    frequency: ArrayLike,
    bend_radius: ArrayLike,
    *,
    name: str = "HE11",
    cladding: Material = AIR,
    method: str = BEST,
) -> FiberBend:
    """What a mode radiates on a bend. Radii in metres and the `frequency` in Hz broadcast.

    The "full-vector" `method` holds at any contrast, and outside its range falls back to
    "marcuse", with a warning. "eq32" is `bend_loss_estimate`.
    """
    mode = fiber_mode(core, radius, frequency, name=name, cladding=cladding)
    return Bending(Media(core, cladding), mode, method).at(bend_radius)


def tightest_fiber_bend(
    core: Material,
    radius: ArrayLike,
    frequency: ArrayLike,
    loss_db_per_m: ArrayLike,
    *,
    name: str = "HE11",
    cladding: Material = AIR,
    method: str = BEST,
) -> FiberBend:
    """The bend on which a mode's absorption and radiation together are `loss_db_per_m`.

    There is none where the straight fiber already loses as much. See `fiber_bend` for the rest.
    """
    require_positive("loss budget", loss_db_per_m)
    mode = fiber_mode(core, radius, frequency, name=name, cladding=cladding)
    return Bending(Media(core, cladding), mode, method).within(loss_db_per_m)


class Bending:
    """One mode, at one point or over a sweep, and how its bends are found."""

    def __init__(self, media: Media, mode: FiberMode, method: str) -> None:
        require_choice("bend method", method, METHODS)
        self._ratios, self._mode, self._method = media.ratios, mode, method
        label = Labels.parse(mode.name)
        self._m = int(label.m[0])
        self._parities = {TE: (-1, -1), TM: (1, 1)}.get(int(label.family[0]), (1, -1))
        b = 10 ** np.maximum(with_nan(mode.log10_b_lossless), _LOG_SMALLEST_B)
        self._u, self._w = mode.v * np.sqrt(1 - b), mode.v * np.sqrt(b)
        self._k = 2 * np.pi * mode.radius / mode.cladding_wavelength
        self._expandable = (b > WEAK_B) & (mode.v < _HIGHEST_V) & (method == BEST)

    def at(self, bend_radius: ArrayLike) -> FiberBend:
        """The mode on a bend of `bend_radius` metres."""
        return self._figures(checked_bend(self._mode, bend_radius))

    def within(self, budget: ArrayLike) -> FiberBend:
        """The bend that radiates what absorption leaves of a `budget` in dB/m, if it leaves any."""
        spare = np.asarray(budget) - with_nan(self._mode.loss_db_per_m)
        return self.tightest(np.where(spare > 0, spare, np.nan))

    def tightest(self, loss_db_per_m: Floats | float) -> FiberBend:
        """The bend on which the mode radiates `loss_db_per_m`, which is NaN for no bend."""
        mode, loss = self._mode, np.asarray(loss_db_per_m)
        if self._method == EQ_32:
            bend = with_nan(bend_radius_estimate(mode, np.nan_to_num(loss, nan=1)))
            return self._figures(np.where(np.isnan(loss), np.nan, bend))
        goal = np.log(loss * mode.radius / DB_PER_NEPER)
        goal, k, u, w, expandable, *ratios = self._broadcast(goal)
        log_bend = _bisected(lambda x: log_marcuse(k, u, w, np.exp(x)) - goal)
        for at in map(tuple, np.argwhere(expandable & np.isfinite(goal))):
            straight = self._straight(at, *ratios, u, w)
            log_bend[at] = _refined(straight, float(goal[at]), float(log_bend[at]))
        return self._figures(np.exp(log_bend) * mode.radius)

    def _figures(self, bend_radius: Floats) -> FiberBend:
        mode = self._mode
        bend, k, u, w, expandable, *ratios = self._broadcast(bend_radius / mode.radius)
        error = np.full(bend.shape, np.nan)
        if self._method == EQ_32:
            # Eq. 32 knows no core, and may find a bend inside it.
            valid = np.where(bend > 1, bend_radius, 2 * mode.radius)
            losses = [np.where(bend > 1, with_nan(bend_loss_estimate(mode, valid)), np.nan)] * 2
        else:
            logs = np.stack([log_marcuse(k, u, w, bend)] * 2, axis=-1)
            for at in map(tuple, np.argwhere(expandable & np.isfinite(bend))):
                straight = self._straight(at, *ratios, u, w)
                logs[at], error[at] = _log_losses(straight, float(bend[at]))
            losses = DB_PER_NEPER / mode.radius * np.exp(np.moveaxis(logs, -1, 0))
        worse = np.maximum(*losses)
        methods = np.where(np.isnan(error), EQ_32 if self._method == EQ_32 else ROUGH, BEST)
        rough = np.count_nonzero(np.isnan(error) & (worse > 0))
        where = f" at {rough} of {bend.size} points" if bend.ndim else ""
        return FiberBend(
            as_values(np.full(bend.shape, bend_radius)),
            as_values(worse),
            as_values(losses[0]),
            as_values(losses[1]),
            as_values(error),
            methods if bend.ndim else str(methods),
            (_WARNINGS[self._method].format(name=mode.name, where=where),) if rough else (),
        )

    def _broadcast(self, first: Floats) -> tuple[Floats, ...]:
        return np.broadcast_arrays(
            first, self._k, self._u, self._w, self._expandable, *self._ratios
        )

    def _straight(self, at: tuple[int, ...], *figures: Floats) -> StraightMode:
        eps, mu, u, w = (float(each[at]) for each in figures)
        return StraightMode(eps, mu, self._m, self._parities, u, w)


def _log_losses(mode: StraightMode, bend: float) -> tuple[Floats, float]:
    """ln of each orientation's nepers in a core radius, and their error; NaN for an estimate."""
    nepers, _ = barrier(mode.beta, mode.k, bend, 1)
    if _THINNEST_BARRIER <= nepers < _OPAQUE_BARRIER:
        logs = log_attenuation(bend_series(mode), bend, (ORDER - 2, ORDER - 1, ORDER))
        if (change := np.max(abs(logs - logs[-1]))) <= math.log1p(_GREATEST_ERROR):
            return logs[-1], max(math.expm1(change), _ERROR_FLOOR)
    return np.full(2, log_marcuse(mode.k, mode.u, mode.w, bend)), math.nan


def _bisected(excess: Callable[[Floats | float], Floats]) -> Floats:
    """The ln of the bend at which the falling `excess` passes zero, for many at once."""
    step = _GENTLEST - _TIGHTEST
    low = _TIGHTEST + 0 * excess(_TIGHTEST)
    while (step := step / 2) > _RESOLUTION:
        low = low + step * (excess(low + step) > 0)
    return np.array(low)


def _refined(mode: StraightMode, goal: float, guess: float) -> float:
    """The ln of the bend beside `guess` on which the worse orientation's ln of loss is `goal`."""

    def excess(log_bend: float) -> float:
        return float(_log_losses(mode, math.exp(log_bend))[0].max() - goal)

    step = math.copysign(_SEARCH_STEP, excess(guess))
    while (beyond := max(guess + step, _TIGHTEST)) != guess:
        if excess(beyond) * step <= 0:
            return brentq(excess, guess, beyond, xtol=_RESOLUTION)
        guess = beyond
    return guess
