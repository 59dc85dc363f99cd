"""Many bracketed roots at once, by Chandrupatla's method.

SciPy's `find_root` does the same, but its bookkeeping costs three times a fiber's equation.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats

# A bracket this narrow is closed by one more secant, which squares its width.
_NARROW = 1e-10
_MOST_STEPS = 100  # Bisection alone needs under half of these.


def bracketed_roots(
    function: Callable[[Floats, Floats], Floats], low: Floats, high: Floats
) -> Floats:
    """Roots of `function(x, index)`, for the elements `index`. NaN where it keeps its sign."""
    roots, index = np.full(len(low), np.nan), np.arange(len(low))
    f_low, f_high = np.split(function(np.append(low, high), np.append(index, index)), 2)
    (index,) = np.nonzero(np.sign(f_low) * np.sign(f_high) <= 0)
    # a is the newest point, b lies across the root from it, and c was dropped last.
    a, b, fa, fb, share = low[index], high[index], f_low[index], f_high[index], 0.5
    for _ in range(_MOST_STEPS):
        if not index.size:
            break
        x = a + share * (b - a)
        fx = function(x, index)
        same = np.sign(fx) == np.sign(fa)
        c, fc, b, fb = np.where(same, (a, fa, b, fb), (b, fb, a, fa))
        a, fa = x, fx
        with np.errstate(all="ignore"):
            least = _NARROW / 2 * (1 + abs(a)) / abs(b - a)
            roots[index] = np.where(fa == 0, a, a + (b - a) * fa / (fa - fb))
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            parabola = fa / (fb - fc) * (fc / (fb - fa) - (c - a) / (b - a) * fb / (fc - fa))
            share = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), parabola, 0.5)
        share = np.minimum(np.maximum(share, least), 1 - least)
        if not (going := (least < 0.5) & (fa != 0)).all():
            index = index[going]
            a, b, fa, fb, share = (each[going] for each in (a, b, fa, fb, share))
    return roots
