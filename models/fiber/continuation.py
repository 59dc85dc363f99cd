"""Complex roots, followed from the lossless ones as the loss tangents rise to their values."""

from collections.abc import Callable

import numpy as np

from ..arrays import Complexes, Floats
from .equation import Equation, Point

# The next root of the same branch is about π away in u. A step may not come near that.
_MOST_CORRECTION = 0.3
_MOST_MOVE_OF_U = 1.0
_SMALLEST_STEP = 1e-15
_MOST_STEPS = 5000
# Shares of z: the first secant's length, and a step so short that the next is rounding.
_PROBE, _CONVERGED = 1e-5, 1e-11
# The product of a secant's last two steps is about the error that they leave.
_SETTLED, _MOST_POLISHING = 1e-15, 6
# A root is bound while arg w is within π/2. It may leave and come back, but not from this far.
_LAST_ANGLE = 6 * np.pi


def follow(
    equation_at: Callable[[Floats, Floats], Equation], start: Point
) -> tuple[Complexes, Complexes, Floats]:
    """The complex z, its radical, and whether it was reached and still decays outside the core.

    `equation_at(index, share)` gives the equations `index` with `share` of their loss. Every root
    takes steps of its own size, so that a hard one does not slow the rest.
    """
    z, u, radical = (np.array(each, dtype=complex) for each in (start.z, start.u, start.radical))
    share, step, angle = np.zeros(z.shape), np.ones(z.shape), np.zeros(z.shape)
    velocity = np.zeros_like(z)
    for _ in range(_MOST_STEPS):
        (active,) = np.nonzero((share < 1) & (step > _SMALLEST_STEP) & (angle < _LAST_ANGLE))
        if not active.size:
            break
        target = np.minimum(share[active] + step[active], 1)
        stride = target - share[active]
        guess = z[active] + stride * velocity[active]
        # A stride that is too long may overflow. It is then refused like any other.
        with np.errstate(all="ignore"):
            point, strain = _correct(equation_at(active, target), guess, radical[active])
            strain = np.maximum(strain, np.abs(point.u - u[active]) / _MOST_MOVE_OF_U)
            strain = np.maximum(strain, 2 * np.abs(point.radical / radical[active] - 1))
            strain = np.nan_to_num(strain, nan=10.0)
            step[active] = stride * np.clip(0.7 / strain, 0.05, 3)
        good = strain < 1
        moved = active[good]
        velocity[moved] = (point.z[good] - z[moved]) / stride[good]
        z[moved], u[moved], radical[moved] = point.z[good], point.u[good], point.radical[good]
        share[moved], angle[moved] = target[good], np.abs(np.imag(point.log_w[good]))
    return z, radical, (share == 1) & (angle < np.pi / 2)


def polish(equation: Equation, guess: Complexes, radical: Complexes | None) -> Complexes:
    """The roots beside a good `guess`, by the secant method. NaN where it is slow to settle."""
    roots, index = np.full_like(guess, np.nan), np.arange(len(guess))
    change = _PROBE * (1 + np.abs(guess))
    z, first = guess, equation.at(guess, radical)
    value, previous = first.residual, equation.at(guess - change, radical, first).residual
    for _ in range(_MOST_POLISHING):
        change, last = change * value / (previous - value), change
        z = z + change
        settled = np.abs(change * last) < _SETTLED * (1 + np.abs(z))
        roots[index[settled]] = z[settled]
        if settled.all():
            break
        index, z, value, change = index[~settled], z[~settled], value[~settled], change[~settled]
        equation, radical = equation[~settled], None if radical is None else radical[~settled]
        value, previous = equation.at(z, radical).residual, value
    return roots


def _correct(equation: Equation, guess: Complexes, radical: Complexes) -> tuple[Point, Floats]:
    """The root by the secant method, and a strain that is below 1 if it is surely the right one."""
    scale = 1 + np.abs(guess)
    probe = _PROBE * scale
    first = point = equation.at(guess, radical)
    value = point.residual
    slope = (equation.at(guess + probe, radical).residual - value) / probe
    change = newton = -value / slope
    for _ in range(10):
        point = equation.at(point.z + change, radical)
        value, previous = point.residual, value
        # A secant shorter than the probe would be mostly rounding.
        slope = np.where(np.abs(change) > probe / 100, (value - previous) / change, slope)
        change = -value / slope
        hopeless = ~(np.abs(point.z - guess) < scale)
        if np.all(hopeless | (np.abs(change) < _CONVERGED * scale)):
            break
    point = equation.at(point.z + change, radical)
    correction = np.abs(point.z - guess)
    # Where B is negligible the equation is linear in z, and a long correction is safe.
    reach = np.maximum(1, -(np.real(guess) + 40) / 2)
    strain = np.maximum(correction / reach, np.abs(point.u - first.u)) / _MOST_CORRECTION
    # Newton's first step lands close unless another root is near.
    curvature = np.abs(point.z - guess - newton) / (correction + 1e-3 * scale)
    return point, np.maximum.reduce([strain, 4 * curvature, np.abs(change) / probe])
