"""Curves of a guide's modes along a sweep, for round and rectangular guides alike."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...models.arrays import Floats
from ...models.errors import InputError
from ..sweep import AXES, Row
from .axes import axes_or_new, new_figure
from .style import DASHES, nth_style

# Kind of plot: the figure that it shows, and its label.
KINDS = {
    "dispersion": ("b", "Normalised phase constant B"),
    "power": ("core_fraction", "Share of power in the core"),
    "loss": ("loss_db_per_m", "Loss (dB/m)"),
}
# White with a dark edge, to show on both ends of a map's scale.
ARROWS: dict[str, Any] = {
    "color": "white",
    "edgecolor": "black",
    "linewidth": 0.4,
    "width": 0.006,
    "pivot": "mid",
}
_MOST_NAMED = 10  # Further modes are grey.
# Losses that differ by more than this ratio get a logarithmic axis, of at most so many decades.
_LINEAR_RATIO, _DECADES = 10, 5
# Points are marked where straight lines between them would mislead, or too few make a line.
_MOST_MARKERS, _FEWEST_FOR_A_LINE = 14, 3


@dataclass(frozen=True)
class Curve:
    """One mode, with NaN for gaps. `band` is its 95 % interval, and `bend` its loss on a bend."""

    label: str
    x: Floats
    y: Floats
    method: str | None = None
    band: Floats | None = None
    bend: Floats | None = None

    def __post_init__(self) -> None:
        if self.x.ndim != 1 or self.x.shape != self.y.shape:
            raise InputError(
                f"{self.label} has values of shape {self.y.shape}, and x has {self.x.shape}. "
                "Plot one sweep at a time, with one x for each of its points."
            )


def draw_curves(curves: Sequence[Curve], kind: str, xlabel: str, ax: Axes | None) -> Axes:
    """Coloured and dashed by mode, or by method if there are several."""
    ax = axes_or_new(ax)
    banded = [curve for curve in curves if curve.band is not None]
    for index, (curve, style) in enumerate(zip(curves, _styles(curves), strict=True)):
        order, colour = np.argsort(curve.x), style["color"]
        x = curve.x[order]
        ax.plot(x, curve.y[order], **style)
        if curve.band is not None:
            label = "95 % band" if curve is banded[-1] else None
            ax.fill_between(x, *curve.band[order].T, color=colour, alpha=0.2, lw=0, label=label)
        if curve.bend is not None:
            label = None if index else "bend radiation"
            ax.plot(x, curve.bend[order], ":x", lw=0.8, markevery=0.1, color=colour, label=label)
    ax.set(xlabel=xlabel, ylabel=KINDS[kind][1])
    ax.grid(alpha=0.3)
    if not curves:
        ax.set_title("No guided modes")
        return ax
    low, high = ax.dataLim.intervaly
    if kind == "loss" and high > 0 and high > _LINEAR_RATIO * low:
        ax.set_yscale("log")
        ax.set_ylim(max(low / 2, high / 10**_DECADES), 2 * high)
    ax.legend(
        loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small", frameon=False, handlelength=3
    )
    return ax


def sweep_figure(points: Sequence[Row], kinds: Sequence[str], swept: Sequence[str]) -> Figure:
    """A panel of each kind from JSON `points`, along the `swept` key with the most values."""
    along = max(swept, key=lambda key: len({point[key] for point in points}))
    others = [key for key in swept if key != along]
    figure = new_figure(7.4, 1.6 + 2.6 * len(kinds))
    axes = figure.subplots(len(kinds), squeeze=False, sharex=True)[:, 0]
    for ax, kind in zip(axes, kinds, strict=True):
        curves = list(_curves(points, KINDS[kind][0], along, others))
        draw_curves(curves, kind, AXES[along].heading, ax).label_outer()
    return figure


def _curves(points: Sequence[Row], key: str, along: str, others: list[str]) -> Iterator[Curve]:
    places = sorted({point[along] for point in points})
    x = np.array(places) * AXES[along].factor
    found: dict[tuple[str, str | None], dict[float, Row]] = defaultdict(dict)
    for point in sorted(points, key=lambda point: point[along]):
        where = [_value_label(point, other) for other in others]
        for mode in point["modes"]:
            label = ", ".join([mode.get("track", mode["name"]), *where])
            found[label, point.get("method")][point[along]] = mode
    for (label, method), modes in found.items():
        rows, first = [modes.get(place, {}) for place in places], next(iter(modes.values()))
        band = np.array([_interval(row, key) for row in rows]) if f"u_{key}" in first else None
        bent = key == "loss_db_per_m" and "bend_loss_db_per_m" in first
        bend = column(rows, "bend_loss_db_per_m") if bent else None
        yield Curve(label, x, column(rows, key), method, band, bend)


def column(rows: Sequence[Row], key: str) -> Floats:
    """A missing value becomes NaN, which leaves a gap in a plot."""
    return np.array([row.get(key) for row in rows], dtype=float)


def _styles(curves: Sequence[Curve]) -> Iterator[dict[str, Any]]:
    methods = [curve.method for curve in curves]
    distinct = list(dict.fromkeys(methods))
    for index, curve in enumerate(curves):
        place, label = index, curve.label
        if len(distinct) > 1:
            place = distinct.index(curve.method)
            label = curve.method if methods.index(curve.method) == index else None
        if place >= _MOST_NAMED:
            yield {"color": "0.8", "zorder": 1, "label": "others" if index == _MOST_NAMED else None}
            continue
        look = nth_style(place).points | nth_style(place).line | {"label": label, "markersize": 3.5}
        sparse = len(curve.x) <= _MOST_MARKERS or np.isfinite(curve.y).sum() < _FEWEST_FOR_A_LINE
        # Once the dashes come round again, a few markers tell the curves apart.
        yield (
            look if sparse else look | ({"markevery": 0.15} if place >= DASHES else {"marker": ""})
        )


def _interval(row: Row, key: str) -> Sequence[float]:
    value, u = row.get(key), row.get(f"u_{key}")
    linear = (np.nan, np.nan) if value is None or u is None else (value - 2 * u, value + 2 * u)
    return row.get(f"interval_{key}", linear)


def _value_label(point: Row, key: str) -> str:
    return ("bend " if key == "bend_radius_m" else "") + AXES[key].text(point[key])
