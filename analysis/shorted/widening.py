"""The least uncertainty that a result may claim when its own fit cannot be believed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Floats
from ..quantities import format_length
from ..result import Point
from ..uncertainty import birge_ratio, rounded
from .fit import Fits

_FAR_FINER, _INCREDIBLY_FINER = 3.0, 10.0


@dataclass(frozen=True, eq=False)
class Floor:
    """The least `variance` of ε′ and of tan δ, the budget's `source` for it, and the reason."""

    source: str
    variance: Floats
    warning: str

    def raising(self, parts: dict[str, Floats]) -> dict[str, Floats]:
        """The `parts` of a covariance, with whatever they lack of this floor added."""
        lack = np.maximum(self.variance - _variance(parts), 0)
        return parts | {self.source: parts.get(self.source, 0) + np.diag(lack)}


def misfit_variance(loosest: Fits, fit: Fits, rival: Fits | None) -> Floats:
    """For the `fit` of a branch that misfits even as `loosest`, while a `rival` set-up may fit."""
    birge = birge_ratio(loosest.chi_squared[0], loosest.model.freedom)
    variance = (birge * loosest.spread[0, :2] * [fit.eps[0], 1]) ** 2
    if rival:
        variance += np.append(rival.eps[0] - fit.eps, rival.tan_delta[0] - fit.tan_delta) ** 2 / 3
    return variance * [1, fit.model.data.has_loss]


def gap_floor(fit: Fits, parts: dict[str, Floats], points: tuple[Point, ...]) -> Floor | None:
    """The best point's uncertainty, if the `fit` owes its precision to the model of the gap.

    All the samples share one unknown gap. Near a resonance of the gap each is so sensitive to it
    that any two seem to fix both it and ε′, though no real gaps are so even or so alike.
    """
    finer = _least_u_eps(points) / _variance(parts)[0] ** 0.5
    blind = finer > _FAR_FINER and all(point.ill_conditioned for point in points)
    # Across a band, the gap's own dispersion checks it. At one frequency nothing does.
    unchecked = finer > _INCREDIBLY_FINER and len({point.frequency for point in points}) == 1
    if not fit.model.fixture.gap or not (blind or (unchecked and _fixes_gap(fit))):
        return None
    u_tan_delta = min((point.u_tan_delta for point in points if point.u_tan_delta), default=0.0)
    return Floor(
        "gap",
        np.square([_least_u_eps(points), u_tan_delta]),
        "With this air gap no load determines ε′ well alone. Together they seem to, but only if "
        "every sample has exactly the same even gap, so the uncertainty is widened to that of the "
        "best load. Check --gap and its unit, or use samples that fit more closely.",
    )


def gap_notes(fit: Fits, u_eps: float, points: tuple[Point, ...]) -> Iterator[str]:
    """That the readings, and not the stated uncertainty, fix the gap."""
    model = fit.model
    if model.fixture.gap and _fixes_gap(fit) and _FAR_FINER * u_eps < _least_u_eps(points):
        gap = abs(model.fixture.gap + model.knobs(fit.unknowns)["gap"][0, 0])
        yield (
            f"The readings themselves put the air gap at {format_length(rounded(gap, 3))}, which "
            "makes the result far more precise than any point. That holds only if every sample "
            "has the same even gap; if in doubt, quote the points' uncertainty."
        )


def _variance(parts: dict[str, Floats]) -> Floats:
    return np.sum(list(parts.values()), axis=0).diagonal()


def _least_u_eps(points: tuple[Point, ...]) -> float:
    return min((point.u_eps for point in points if point.u_eps), default=0.0)


def _fixes_gap(fit: Fits) -> bool:
    return bool(np.any(_FAR_FINER * fit.spread[0, fit.model.unknowns("gap")] < 1))
