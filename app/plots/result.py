"""Plots of a result: its constants against frequency, its branches and its budget."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from ...analysis.fitted_law import FittedLaw, law_constants
from ...analysis.quantities import format_length
from ...analysis.result import Point, Result
from ...models.errors import require_choice
from .axes import axes_or_new, literal, new_figure, short_legend

__all__ = ["plot_branches", "plot_budget", "plot_constant"]

SYMBOLS = {"eps": "ε′", "tan_delta": "tan δ", "mu": "μ′", "mu_tan_delta": "magnetic tan δ"}
_MOST_ERROR_BARS = 40
_MOST_BRANCH_ROWS = 12
_SCALE_PERCENTILES = (3, 97)  # The few widest bands may not set the scale.


def plot_constant(result: Result, constant: str = "eps", *, ax: Axes | None = None) -> Axes:
    """Each sample's "eps", "tan_delta", "mu" or "mu_tan_delta" against frequency, with ±u."""
    require_choice("constant", constant, SYMBOLS)
    ax = axes_or_new(ax)
    joint, u = getattr(result, constant), getattr(result, f"u_{constant}") or 0.0
    if result.law:
        _draw_law(ax, result.law, [point.frequency for point in result.points], constant)
    elif joint is not None and not result.dispersive:
        ax.axhspan(joint - u, joint + u, color="0.88", lw=0, label="Joint result ± u")
        ax.axhline(joint, color="0.3", lw=1)
    loads: dict[str, list[Point]] = {}
    for point in sorted(result.points, key=lambda point: point.frequency):
        if getattr(point, constant) is not None:
            loads.setdefault(_load_name(point), []).append(point)
    frequencies = [f / 1e9 for f in {point.frequency for point in result.points}]
    # At a single frequency the samples would hide each other, so they stand side by side.
    spread = 0.5 / max(len(loads), 1) if len(frequencies) == 1 else 0.0
    for index, (name, points) in enumerate(loads.items()):
        _draw_points(ax, points, constant, name, spread * (index - (len(loads) - 1) / 2))
    if spread:
        ax.set(xticks=frequencies, xlim=(frequencies[0] - 0.5, frequencies[0] + 0.5))
    ax.set(xlabel="Frequency (GHz)", ylabel=SYMBOLS[constant])
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(alpha=0.3)
    short_legend(ax)
    return ax


def plot_branches(result: Result, *, ax: Axes | None = None) -> Axes:
    """Every ε′ that each load allows on its own, and those that fit all loads together."""
    ax = axes_or_new(ax)
    points = [point for point in result.points if point.branches]
    points = points[:: -(-len(points) // _MOST_BRANCH_ROWS) or 1]
    for row, point in enumerate(points):
        label = None if row else "Root of one load"
        ax.plot(point.branches, [row] * len(point.branches), "o", color="C0", ms=4, label=label)
    for index, candidate in enumerate(result.candidates):
        label = None if index else "Fits all loads"
        ax.axvline(candidate.eps or 0, color="C3", lw=1, zorder=0, label=label)
    names = [f"{_load_name(point)}, {point.frequency / 1e9:.5g} GHz" for point in points]
    ax.set_yticks(range(len(points)), names, fontsize="small")
    ax.set(xscale="log", xlabel="ε′", ylabel="Load", ylim=(len(points) - 0.5, -0.5))
    ax.set_xlim(left=min(1, ax.get_xlim()[0]))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    short_legend(ax)
    return ax


def plot_budget(result: Result, *, ax: Axes | None = None) -> Axes:
    """Each source's share of the variance of ε′ and of tan δ."""
    ax = axes_or_new(ax)
    rows = np.arange(len(result.budget))
    for shift, constant in ((-0.2, "eps"), (0.2, "tan_delta")):
        variance = np.array([(getattr(line, f"u_{constant}") or 0) ** 2 for line in result.budget])
        if variance.any():
            ax.barh(rows + shift, 100 * variance / variance.sum(), 0.4, label=SYMBOLS[constant])
    ax.set_yticks(rows, [literal(line.source) for line in result.budget], fontsize="small")
    ax.set(xlabel="Share of the variance (%)", ylabel="Source", ylim=(len(rows) - 0.5, -0.5))
    short_legend(ax)
    return ax


def known_constants(result: Result) -> list[str]:
    """The constants that some point of the result has."""
    return [key for key in SYMBOLS if any(getattr(p, key) is not None for p in result.points)]


def result_figure(result: Result) -> Figure:
    """Each known constant against frequency or, for an ambiguous result, the branches."""
    figure = new_figure()
    constants = [] if result.ambiguous else known_constants(result)
    if not constants:
        plot_branches(result, ax=figure.add_subplot())
    for row, constant in enumerate(constants, 1):
        figure.set_figheight(3 * len(constants))
        plot_constant(result, constant, ax=figure.add_subplot(len(constants), 1, row))
    return figure


def _draw_law(ax: Axes, law: FittedLaw, measured: list[float], constant: str) -> None:
    frequency, index = np.geomspace(min(measured), max(measured), 100), [*SYMBOLS].index(constant)
    means, covariances = zip(*(law_constants(law, each) for each in frequency), strict=True)
    y, u = np.array(means)[:, index], np.sqrt(np.array(covariances)[:, index, index])
    ax.fill_between(frequency / 1e9, y - u, y + u, color="0.88", lw=0)
    ax.plot(frequency / 1e9, y, "--", color="0.2", lw=1, zorder=3, label=f"{law.name} law ± u")


def _draw_points(
    ax: Axes, points: Sequence[Point], constant: str, label: str, shift: float
) -> None:
    """Ill-conditioned points are left as gaps: their swings would hide all the others."""
    x = np.array([point.frequency / 1e9 + shift for point in points])
    y = np.array([np.nan if p.ill_conditioned else getattr(p, constant) for p in points])
    u = np.array([getattr(point, f"u_{constant}") or 0.0 for point in points])
    if len(points) <= _MOST_ERROR_BARS:
        ax.errorbar(x, y, u, fmt="o", ms=4, capsize=3, label=label)
        return
    (line,) = ax.plot(x, y, lw=1, label=f"{label} ± u")
    wide = np.nanpercentile([y - u, y + u], _SCALE_PERCENTILES) if np.isfinite(y).any() else (0, 0)
    ax.update_datalim([(x[0], limit) for limit in wide])
    ax.autoscale_view()
    limits = ax.get_ylim()
    ax.fill_between(x, *np.clip([y - u, y + u], *limits), color=line.get_color(), alpha=0.2, lw=0)


def _load_name(point: Point) -> str:
    backing = f" + {format_length(point.backing)} air" if point.backing else ""
    return literal(point.sample) + backing
