"""What every method's uncertainty shares: defaults, the budget and the verdicts (GUM)."""

import math
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..models.arrays import Floats
from .fixture import Fixture
from .options import Options, Uncertainties
from .result import BudgetLine, LossStatus, MonteCarlo

Size = TypeVar("Size", float, Floats)

# An analyser's calibration errors change slowly with frequency, so a sweep of any number of
# points holds only about this many independent ones.
INDEPENDENT_POINTS = 8


def is_ordinary(options: Options) -> bool:
    """Whether the allowances for an ordinary bench apply."""
    return options.assume == "ordinary"


def allowance(options: Options, name: str, ordinary: float) -> float:
    """The stated uncertainty of this `name`, or else the `ordinary` one on such a bench."""
    return stated_or(getattr(options.uncertainties, name), ordinary * is_ordinary(options))


def u_length(given: Uncertainties, length: Size) -> Size:
    """Of a sample's `length` (m): by default 2 µm or 0.05 %, whichever is larger."""
    return _of_a_length(given.length, length)


def u_backing(given: Uncertainties, backing: Size) -> Size:
    """Of a `backing` (m): as for a length. A sample that touches the short has none."""
    return (backing > 0) * _of_a_length(given.backing, backing)


def u_offset(given: Uncertainties) -> float:
    """Of the distance (m) from an analyser's reference plane to the sample: by default 10 µm."""
    return stated_or(given.offset, 10e-6)


def u_guide(given: Uncertainties, fixture: Fixture) -> float:
    """Of the guide's width (m): by default 0.1 %. A TEM line has none."""
    width = fixture.guide.width
    return 0.0 if width is None else stated_or(given.guide, 1e-3 * width)


def u_gap(given: Uncertainties, fixture: Fixture) -> float:
    """Of the air gap (m): by default a quarter of it."""
    return stated_or(given.gap, fixture.gap / 4)


def u_walls(given: Uncertainties, fixture: Fixture) -> float:
    """Of the conductivity's logarithm: by default 0.5 for a named metal and 0.1 for a number."""
    if fixture.guide.spacing is None or fixture.conductivity == math.inf:
        return 0.0
    named = isinstance(fixture.walls, str) and fixture.walls != "measured"
    return stated_or(given.walls, 0.5 if named else 0.1)


def u_s(given: Uncertainties) -> float:
    """Of the real or the imaginary part of an S-parameter: 0.005, or a larger mismatch."""
    return stated_or(given.s, max(0.005, given.mismatch or 0.0))


def stated_or(stated: float | None, default: float) -> float:
    """The user's uncertainty, which may be zero, or else the `default`."""
    return default if stated is None else stated


def rounded(value: ArrayLike, digits: int) -> float:
    """The scalar `value` to so many significant digits, for a message."""
    return float(f"{np.asarray(value).item():.{digits}g}")


def ranked(lines: Iterable[BudgetLine]) -> tuple[BudgetLine, ...]:
    """The `lines` by falling share: that of the variance of ε′ plus that of tan δ."""
    lines = list(lines)
    variance = np.array([(line.u_eps**2, (line.u_tan_delta or 0) ** 2) for line in lines])
    total = variance.sum(axis=0)
    share = (variance / np.where(total > 0, total, 1)).sum(axis=1)
    return tuple(lines[i] for i in np.argsort(-share, kind="stable"))


def loss_status(tan_delta: float | None, u_tan_delta: float | None) -> LossStatus:
    """Loss is resolved once it stands two standard uncertainties above zero."""
    if tan_delta is None or u_tan_delta is None:
        return "unknown"
    return "measured" if tan_delta > 2 * u_tan_delta else "unresolved"


def summarise_trials(eps: Floats, tan_delta: Floats | None) -> MonteCarlo:
    """The spread and the central 95 % interval of the results of Monte Carlo trials."""

    def interval(values: Floats) -> tuple[float, float]:
        low, high = np.quantile(values, (0.025, 0.975))
        return float(low), float(high)

    return MonteCarlo(
        trials=len(eps),
        u_eps=float(np.std(eps, ddof=1)),
        u_tan_delta=None if tan_delta is None else float(np.std(tan_delta, ddof=1)),
        eps_interval=interval(eps),
        tan_delta_interval=None if tan_delta is None else interval(tan_delta),
    )


def _of_a_length(stated: float | None, length: Any) -> Any:
    return np.maximum(2e-6, 5e-4 * length) if stated is None else stated + 0 * length
