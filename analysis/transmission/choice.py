"""Which of the branches that were found fit, and which one is the answer."""

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError
from ..options import Options
from ..quantities import format_length
from .slab import Slab

# A branch whose score, −2 ln likelihood, is this far above the best is 250 times less likely.
DECISIVE = 11.0
# A real reading of air can come out a little below 1.
LOWEST_EPS = 0.7
_MOST_WAVELENGTHS = 100


def require_searchable(slab: Slab, frequency: float, length: float) -> None:
    """Refuse a sample so long that its branches are too many to search."""
    wavelengths = float(slab.phase(frequency, 1.0, length)) / (2 * np.pi)
    if wavelengths > _MOST_WAVELENGTHS:
        raise InputError(
            f"A sample of {format_length(length)} spans {wavelengths:.0f} wavelengths of the empty "
            f"line, and the search covers {_MOST_WAVELENGTHS}. Check the length's unit."
        )


def search_top(options: Options) -> float:
    """The highest ε′ to try. It passes `eps_max`, to notice a material that lies beyond."""
    return max(2.5 * options.eps_max, 250.0)


def fitting(eps: Floats, score: Floats, options: Options) -> list[int]:
    """The indices of the branches that fit and are in range, by rising ε′."""
    allowed = eps <= options.eps_max * 1.01
    if not (allowed & (score < score.min() + DECISIVE)).any():
        raise InputError(
            f"The readings fit ε′ = {eps[np.argmin(score)]:.4g}, which is above the top of the "
            f"search, {options.eps_max:g}. Raise --eps-max, or check the guide and the lengths."
        )
    fits = np.flatnonzero(allowed & (score < score[allowed].min() + DECISIVE))
    return fits[np.argsort(eps[fits])].tolist()


def chosen(eps: list[float], options: Options) -> int | None:
    """The index of the answer among the ε′ of the branches that fit; None if there is none."""
    if options.eps_near is not None:
        return int(np.argmin(np.abs(np.subtract(eps, options.eps_near))))
    return 0 if len(eps) == 1 else None


def choice_notes(eps: list[float], options: Options) -> list[str]:
    """Says when the answer rests on the user's hint."""
    if options.eps_near is None or len(eps) == 1:
        return []
    return [f"{len(eps)} branches fit. This is the one nearest --eps-near {options.eps_near:g}."]
