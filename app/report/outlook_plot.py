"""The plot of one of the report's predictions."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ...analysis import prediction
from ..plots.axes import short_legend
from ..rounding import COVERAGE_FACTOR
from .outlook import Curve

_MOST_MARKERS = 10
# Ratios of the largest loss to the least that a linear and a logarithmic axis still show well.
_WIDEST_LINEAR, _WIDEST_LOG = 100, 1e4


def plot_curve(curve: Curve, ax: Axes) -> None:
    """A prediction with its 95 % band."""
    value, low, high = np.transpose([_with_interval(figure) for figure in curve.figures])
    ax.plot(curve.x, value, "-" if len(value) > _MOST_MARKERS else ".-", lw=1)
    ax.fill_between(curve.x, low, high, alpha=0.3, lw=0, label="95 % band")
    ax.plot(curve.x[curve.chosen], value[curve.chosen], "o", color="black", label="Tabulated")
    if curve.metal is not None:
        ax.plot(curve.x, curve.metal, "--", color="0.4", lw=1, label="Metal wedge")
    quantity = "Loss" if curve.metal is None else "Echo width"
    ax.set(xlabel=curve.xlabel, ylabel=f"{quantity} ({curve.unit})")
    if curve.metal is None and 0 < _WIDEST_LINEAR * np.nanmin(value) < np.nanmax(value):
        floor = max(np.nanmin(value), min(np.nanmax(value) / _WIDEST_LOG, value[curve.chosen] / 10))
        ax.set(yscale="log", ylim=(floor, 2 * np.nanmax(high)))
    ax.grid(alpha=0.3)
    short_legend(ax)


def _with_interval(figure: prediction.Figure | None) -> Sequence[float]:
    if figure is None:
        return (np.nan,) * 3
    reach = COVERAGE_FACTOR * (figure.u or 0)
    return (figure.value, *(figure.interval or (figure.value - reach, figure.value + reach)))
