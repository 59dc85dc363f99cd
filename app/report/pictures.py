"""The report's plots, as images that the page carries inside itself."""

import base64
import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis import prediction
from ...analysis.records import Scan
from ...analysis.result import Result
from ..plots.axes import new_figure, short_legend
from ..plots.scan import plot_residuals, plot_scans
from ..rounding import COVERAGE_FACTOR
from .outlook import Curve

# Narrow enough that the lettering can still be read on a phone.
_WIDTH = 4.8
_MOST_MARKERS = 10
# Ratios of the largest loss to the least that a linear and a logarithmic axis still show well.
_WIDEST_LINEAR, _WIDEST_LOG = 100, 1e4


@dataclass(frozen=True)
class Picture:
    """An image as a data URI."""

    source: str
    caption: str


def picture(draw: Callable[[Axes], object], caption: str, height: float = 3.3) -> Picture:
    """What `draw` puts on new axes."""
    figure = new_figure(_WIDTH, height)
    draw(figure.add_subplot())
    return _embedded(figure, caption)


def scan_picture(scans: Sequence[Scan], result: Result, caption: str) -> Picture:
    """Scans and their fits above their residuals."""
    figure = new_figure(_WIDTH, 4.4)
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    plot_scans(scans, result, ax=upper).set_xlabel("")
    plot_residuals(scans, result, ax=lower)
    return _embedded(figure, caption)


def plot_curve(curve: Curve, ax: Axes) -> None:
    """A prediction with its 95 % band."""
    value, low, high = np.transpose([_with_interval(figure) for figure in curve.figures])
    ax.plot(curve.x, value, "-" if len(value) > _MOST_MARKERS else ".-", lw=1)
    ax.fill_between(curve.x, low, high, alpha=0.3, lw=0, label="95 % band")
    ax.plot(curve.x[curve.chosen], value[curve.chosen], "o", color="C3", label="Tabulated")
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


def _embedded(figure: Figure, caption: str) -> Picture:
    image = io.BytesIO()
    with rc_context({"svg.hashsalt": "tandelta"}), warnings.catch_warnings():
        # A name in a script that the plot's font lacks still stands in the tables.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format="svg", dpi=200, metadata={"Date": None})
    return Picture(
        f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}", caption
    )
