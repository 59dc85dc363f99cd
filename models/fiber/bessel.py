"""Bessel functions in forms that neither overflow nor lose a tiny imaginary part."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import special

from ..arrays import Complexes, Floats

LOG_K0_SCALE = np.log(2) - np.euler_gamma  # K₀(w) → LOG_K0_SCALE − ln w as w → 0
_LOG_TINY = -25.0  # below this ln w, that limit is exact to rounding
_NEARLY_REAL = 1e-3
# Rising from J₀ and J₁ beats SciPy's high orders, given this many values for each step. It is
# stable while u is beyond the order, and within this of the real axis.
_RECURRENCE_PAYS, _RECURRENCE_HOLDS = 8, 3
_UNDERFLOW = 800  # exp(−this) is zero


def j_pair(order: Floats, u: Complexes) -> Complexes:
    """J(order − 1) and J(order) at `u`, stacked, for flat arrays and orders from 1."""
    if np.iscomplexobj(u):
        return _keep_imaginary_part(_j_pair, _j_pair_slope, order, u)
    return _j_pair(order, u)


def j_pair_along_tangent(
    order: Floats, u: Complexes, pair: Complexes, step: Complexes
) -> Complexes:
    """`j_pair` at u + `step`, to first order, from the `pair` at `u`."""
    return pair + step * _slope_of_pair(order, u, pair)


def k0_ratio_along_tangent(log_w: Complexes, ratio: Complexes, step: Complexes) -> Complexes:
    """`k0_ratio` at ln w + `step`, to first order, from the `ratio` at `log_w`."""
    return ratio + step * (ratio**2 - np.exp(2 * log_w))


def k_ratio(order: Floats, log_w: Complexes) -> Complexes:
    """w K(order − 1)/K(order), from ln w, so that w itself may underflow."""
    return raised(k0_ratio(log_w), order, np.exp(2 * log_w))


def k0_ratio(log_w: Complexes) -> Complexes:
    """`k_ratio` of order 0, which is w K₁/K₀."""
    if np.iscomplexobj(log_w):
        return _keep_imaginary_part(_k0_ratio, _k0_ratio_slope, log_w)
    return _k0_ratio(log_w)


def raised(ratio: Complexes, order: Floats, w_squared: Complexes) -> Complexes:
    """`k_ratio` of `order`, from that of order 0."""
    if ratio.shape != np.shape(order):
        ratio = np.broadcast_to(ratio, np.broadcast_shapes(np.shape(order), ratio.shape))
    for below in range(int(np.max(order, initial=0))):
        ratio = np.where(order > below, w_squared / (ratio + 2 * below), ratio)
    return ratio


def k_decay(order: int, log_w: complex, r: Floats) -> Complexes:
    """K(order) at wr over its value at w, for `r` ≥ 1."""
    w = np.exp(log_w)
    r = np.minimum(r, 1 + _UNDERFLOW / w.real)
    decay = special.kve(0, w * r) / special.kve(0, w) * np.exp(w * (1 - r))
    far, near = _k0_ratio(log_w + np.log(r)), _k0_ratio(np.asarray(log_w))
    for below in range(order):
        far, near = far + 2 * below, near + 2 * below
        decay = decay * far / (r * near)
        far, near = (w * r) ** 2 / far, w**2 / near
    return decay


def j_zero(order: Floats, count: Floats) -> Floats:
    """The `count`-th positive zero of J(order), or 0 for a count of 0."""
    zeros = np.zeros(order.shape)
    for each in np.unique(order):
        here = order == each
        zeros[here] = _zeros(int(each), int(count[here].max()))[count[here]]
    return zeros


@cache
def _zeros(order: int, count: int) -> Floats:
    return np.concatenate(([0.0], special.jn_zeros(order, max(count, 1))))


def _j_pair(order: Floats, u: Complexes) -> Complexes:
    highest = int(np.max(order, initial=1))
    if highest == 1 and not np.iscomplexobj(u):
        return np.array((special.j0(u), special.j1(u)))
    if highest == 1 or u.size < _RECURRENCE_PAYS * highest:
        return np.array((special.jv(order - 1, u), special.jv(order, u)))
    below, at = pair = _j_pair(np.ones_like(order), u)
    stable = (np.real(u) >= order) & (np.abs(np.imag(u)) < _RECURRENCE_HOLDS)
    for reached in range(1, highest):
        (rising,) = np.nonzero(stable & (order > reached))
        last = at[rising]
        below[rising], at[rising] = last, 2 * reached * last / u[rising] - below[rising]
    pair[:, ~stable] = special.jv(order[~stable] - np.array([[1], [0]]), u[~stable])
    return pair


def _j_pair_slope(order: Floats, u: Complexes) -> Complexes:
    return _slope_of_pair(order, u, _j_pair(order, u))


def _slope_of_pair(order: Floats, u: Complexes, pair: Complexes) -> Complexes:
    below, at = pair
    return np.stack(((order - 1) * below / u - at, below - order * at / u))


def _k0_ratio(log_w: Complexes) -> Complexes:
    tiny = np.real(log_w) < _LOG_TINY
    w = np.exp(np.where(tiny, 0, log_w))
    if np.iscomplexobj(w):
        ratio = np.asarray(w * special.kve(1, w) / special.kve(0, w))
        turns = np.round(np.imag(log_w) / np.pi)
        if np.any(far := (turns != 0) & ~tiny):
            ratio[far] = _k0_ratio_beyond(log_w[far], turns[far])
    else:
        ratio = w * special.k1e(w) / special.k0e(w)
    return np.where(tiny, 1 / (LOG_K0_SCALE - np.where(tiny, log_w, 0)), ratio)


def _k0_ratio_beyond(log_w: Complexes, turns: Floats) -> Complexes:
    """The ratio continued through `turns` half turns round w = 0, where a lossy root may pass."""
    angle = 1j * np.pi * turns
    w = np.exp(log_w - angle)
    k0, k1, i0, i1 = (bessel(n, w) for bessel in (special.kv, special.iv) for n in (0, 1))
    return w * (k1 + angle * i1) / (k0 - angle * i0)


def _k0_ratio_slope(log_w: Complexes) -> Complexes:
    return _k0_ratio(log_w) ** 2 - np.exp(2 * log_w)


def _keep_imaginary_part(
    function: Callable[..., Complexes], slope: Callable[..., Complexes], *arguments: Complexes
) -> Complexes:
    """`function` of `arguments`, of which the last is complex, with Im to full precision.

    SciPy rounds relative to the modulus, which would swamp the loss of a very good dielectric.
    Near the real axis Im f is instead the integral of f′, by the two-point Gauss rule.
    """
    *orders, z = arguments
    value = function(*arguments)
    near = np.abs(np.imag(z)) < _NEARLY_REAL
    if near.any():
        x, y = np.real(z)[near], np.imag(z)[near]
        node = x + 1j * y / np.sqrt(3)
        np.imag(value)[..., near] = y * np.real(slope(*(order[near] for order in orders), node))
    return value
