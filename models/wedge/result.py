"""What every wedge method returns."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Complexes
from ..errors import require_positive
from ..material import wavenumber
from .geometry import broadcast_floats

Masked: TypeAlias = np.ma.MaskedArray[Any, Any]

# Of the terms of a sum: what is left when they cancel exactly.
_ROUNDING = 1e-13
POLE_WARNING = (
    "The far-field coefficient has a pole at a reflection boundary, so points that lie on one have "
    "no value. Move off the boundary, or use `method=utd` at a finite `distance`."
)


@dataclass(frozen=True)
class Diffraction:
    """The coefficient d = D √(2πk) exp(jπ/4) of the diffracted field D exp(−jkρ)/√ρ.

    The field is Hz (hard) or Ez (soft), for an incident wave of 1 at the tip. The arrays have the
    broadcast shape of the inputs. A value that does not exist is masked, and `tolist()` gives None.

    Attributes:
        d: Masked at a pole, that is, on a reflection boundary in the far field.
        d_error: Estimate of the absolute numerical error of `d`. Only full-wave points have one.
        method: The name of the method behind each point.
        total_field: Incident, reflected and diffracted field (Eq. 59), if a distance was given.
    """

    d: Masked
    d_error: Masked
    method: NDArray[np.str_]
    total_field: Complexes | None = None
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        shown = (f"{name}={value}" for name, value in vars(self).items() if value is not None)
        return f"Diffraction({', '.join(shown)})"

    def echo_width_db(self, frequency: ArrayLike) -> Masked:
        """The echo width |d|²/k in dB over 1 m, at `frequency` in Hz.

        It is masked at a pole and where d is zero.
        """
        require_positive("frequency", frequency)
        require_positive("wavenumber at this frequency", wavenumber(frequency))
        size, k = broadcast_floats(abs(self.d.filled(0)), wavenumber(frequency))
        level = 20 * np.log10(np.where(size > 0, size, 1)) - 10 * np.log10(k)
        return np.ma.masked_array(level, size == 0)


def sum_of_terms(terms: Collection[Masked]) -> Masked:
    """The sum, masked where any term is, and zero where only rounding is left of it.

    The terms do cancel: in a metal corner of 180°/m, and for some waves that graze a wall.
    """
    values = np.array([term.data for term in terms], dtype=np.complex128)
    total = values.sum(axis=0)
    cancelled = abs(total) < _ROUNDING * (1 + abs(values).sum(axis=0))
    poles = np.any([term.mask for term in terms], axis=0)
    return np.ma.masked_array(np.where(cancelled, 0, total), poles)


def closed_form_result(
    method: str, d: Masked, notes: tuple[str, ...], total_field: Complexes | None = None
) -> Diffraction:
    """The result of a formula, which has no numerical error to estimate but may have poles."""
    return Diffraction(
        d=d,
        d_error=np.ma.masked_array(np.zeros(d.shape), True),
        method=np.full(d.shape, method),
        total_field=total_field,
        warnings=notes + ((POLE_WARNING,) if np.ma.is_masked(d) else ()),
    )
