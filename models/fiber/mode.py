"""What is known about one mode of a fiber."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ..arrays import Floats

# A float for one frequency and radius, and otherwise an array of their broadcast shape. Where a
# figure does not exist it is None, or masked in a `numpy.ma` array.
Values: TypeAlias = Any

GUIDED, WEAK, UNBOUND, CUT_OFF = "guided", "weak", "unbound", "cut off"
WEAK_B = 1e-9


@dataclass(frozen=True)
class FiberMode:
    """One mode of a round step-index fiber. Equation numbers are those of Schweig (1982), Part I.

    Attributes:
        name: Such as "HE11" or "TM02", and "HE12,3" once an index passes 9.
        status: "guided"; "weak" if B is below 10⁻⁹, so that the mode cannot be told from a plane
            wave in the cladding; "unbound" if the loss has taken away the field's decay outside
            the core, which leaves only the lossless figures; or, in a sweep, "cut off".
        n_eff: β/k₀ of the lossy fiber.
        b: B of Eq. 10, from `n_eff`. Near cutoff, loss can make it negative.
        loss_db_per_m: From the complex root. The sum of the next two.
        core_loss_db_per_m: The part absorbed in the core.
        cladding_loss_db_per_m: The part absorbed in the cladding.
        group_index: c dβ/dω, for materials that do not change with frequency.
        dispersion: d²β/dω² in s²/m, likewise.
        reach: Distance in metres over which the field outside decays by 1/e (Eq. 35).
        core_fraction: Share of the power that flows in the core without loss (Eq. 24). At high
            contrast it can pass 1, as power flows backward outside.
        elsasser_r: R of Eq. 25, without loss.
        b_lossless: B without loss.
        log10_b_lossless: Its logarithm, which is still known when B underflows.
        radius: Of the core, in metres.
        cladding_wavelength: Of a plane wave in the cladding without loss, in metres.
        v: Normalised frequency V (Eq. 9).
        cutoff_v: V at cutoff, without loss.
        cutoff_frequency: The same in Hz.
    """

    name: str
    status: Values
    n_eff: Values
    b: Values
    loss_db_per_m: Values
    core_loss_db_per_m: Values
    cladding_loss_db_per_m: Values
    group_index: Values
    dispersion: Values
    reach: Values
    core_fraction: Values
    elsasser_r: Values
    b_lossless: Values
    log10_b_lossless: Values
    radius: Values
    cladding_wavelength: Values
    v: Values
    cutoff_v: float
    cutoff_frequency: Values
    warnings: tuple[str, ...] = ()


def as_values(values: Floats) -> Values:
    """`values`, in which NaN marks what does not exist, as users get them."""
    if not values.ndim:
        return None if math.isnan(values) else float(values)
    missing = np.isnan(values)
    return np.ma.masked_array(values, missing) if missing.any() else values


def with_nan(figure: Values) -> Floats:
    """The reverse of `as_values`."""
    return np.asarray(np.nan if figure is None else np.ma.filled(figure, np.nan))
