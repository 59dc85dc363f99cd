"""Readings with their fitted model and residuals, and the same on a Smith chart."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ...analysis.methods.comparison import Locus, Series
from ...analysis.quantities import format_frequency
from ..rounding import COVERAGE_FACTOR
from .axes import literal, short_legend
from .style import BAND, FREQUENCY, Styles, beside_each_other

_MOST_MARKERS = 40
_SWEEP_MARKERS = 12  # Along a long sweep, to tell its sample in greyscale.
_MOST_VECTOR_POINTS = 2000  # More would make an SVG slow to open.
_FIT = {"color": "black", "linewidth": 0.8, "zorder": 3}
_FIT_POINTS = _FIT | {"marker": "o", "markersize": 9, "fillstyle": "none", "markeredgewidth": 0.6}
_SMITH_LINES = (0.2, 0.5, 1, 2, 5)


def draw_fit(series: Sequence[Series], styles: Styles, upper: Axes, lower: Axes) -> None:
    """The `series` of one quantity with their model, above each reading less the model."""
    against = series[0].against
    places, label = [each.x * (1 if against else 1e-9) for each in series], against or FREQUENCY
    if len({x for each in places for x in each}) == 1 and not against:
        label = f"Loads at {format_frequency(series[0].x[0])}"
        places = beside_each_other(lower, [len(x) for x in places])
    lower.axhline(0, **_FIT | {"zorder": 1})
    for each, x in zip(series, places, strict=True):
        look, residual, reach = (
            _look(each, styles),
            each.read - each.model,
            COVERAGE_FACTOR * each.u,
        )
        upper.plot(x, each.read, label=_name(each), **look)
        # Or the scale of a single reading would be its rounding error.
        upper.update_datalim([(x[0], each.read[0] + side * reach[0]) for side in (-1, 1)])
        if len(x) > _MOST_MARKERS:
            lower.fill_between(x, -reach, reach, color=BAND, lw=0, rasterized=look["rasterized"])
            lower.plot(x, residual, **look)
        else:
            lower.errorbar(x, residual, reach, elinewidth=0.8, capsize=2, **look)
    for index, (each, x) in enumerate(zip(series, places, strict=True)):
        upper.plot(x, each.model, **_model_look(each, index))
    upper.set_ylabel(series[0].quantity)
    lower.set(xlabel=label, ylabel="Read − fit")
    for ax in (upper, lower):
        ax.ticklabel_format(axis="y", useOffset=False, style="plain")
        ax.margins(y=0.12)
        ax.grid(alpha=0.3)
    short_legend(upper)


def draw_smith(loci: Sequence[Locus], styles: Styles, ax: Axes) -> None:
    """Impedances are over the empty line's own."""
    _smith_grid(ax)
    for each in loci:
        ax.plot(np.real(each.read), np.imag(each.read), label=_name(each), **_look(each, styles))
    for index, each in enumerate(loci):
        ax.plot(np.real(each.model), np.imag(each.model), **_model_look(each, index))
    reach = max(1.16, *(1.05 * abs(each.read).max() for each in loci))
    # Wider than the chart, so that the legend and the heading start where other plots' do.
    ax.set(xlim=(-1.3 * reach, 1.3 * reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()
    short_legend(ax)


def _smith_grid(ax: Axes) -> None:
    along = np.tan(np.linspace(0, np.pi / 2, 90))
    both_ways = 1j * np.append(-along[::-1], along)
    reactances = [sign * 1j * x for x in _SMITH_LINES for sign in (1, -1)]
    for z in (*(r + both_ways for r in _SMITH_LINES), *(x + along for x in (0j, *reactances))):
        ax.plot(_gamma(z).real, _gamma(z).imag, color="0.82", lw=0.5, zorder=1)
    ax.plot(_gamma(both_ways).real, _gamma(both_ways).imag, color="0.55", lw=0.7, zorder=1)
    words = {"fontsize": "x-small", "color": "0.35", "ha": "center", "va": "center", "zorder": 1}
    for r in _SMITH_LINES:
        ax.text(_gamma(r), -0.06, f"{r:g}", **words)
    for x in reactances:
        at = 1.12 * _gamma(x)
        ax.text(at.real, at.imag, f"{'−' * (x.imag < 0)}j{abs(x):g}", **words)


def _gamma(z: Any) -> Any:
    return (z - 1) / (z + 1)


def _name(each: Series | Locus) -> str:
    return ", ".join(filter(None, (literal(each.sample), each.detail)))


def _look(each: Series | Locus, styles: Styles) -> dict[str, Any]:
    count, look = len(each.read), styles[each.sample].points
    look |= {"rasterized": count > _MOST_VECTOR_POINTS}
    if count > _MOST_MARKERS:
        look |= {"linestyle": "-", "linewidth": 1.2, "markevery": count // _SWEEP_MARKERS}
    return look | ({"fillstyle": "none"} if each.detail else {})


def _model_look(each: Series | Locus, index: int) -> dict[str, Any]:
    """A line through few points would be no part of the model."""
    look = (
        _FIT | {"linestyle": "--"}
        if len(each.read) > _MOST_MARKERS
        else _FIT_POINTS | {"linestyle": "none"}
    )
    return look | {"label": None if index else "fit"}
