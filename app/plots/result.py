"""Plots of a result: its constants against frequency, its branches and its budget."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.fitted_law import FittedLaw, law_constants
from ...analysis.quantities import format_frequency, format_length
from ...analysis.result import Estimate, Point, Result
from ...models.arrays import Floats
from ...models.errors import require_choice
from ..rounding import COVERAGE_FACTOR
from .axes import axes_or_new, heading, literal, new_figure, plain_log_labels, short_legend
from .style import BAND, FREQUENCY, Style, beside_each_other, result_heading, sample_styles

__all__ = ["plot_branches", "plot_budget", "plot_constant"]

SYMBOLS = {"eps": "ε′", "tan_delta": "tan δ", "mu": "μ′", "mu_tan_delta": "magnetic tan δ"}
MOST_BARS = 12
# Each constant's fill and hatch. They are grey, as colours stand for samples.
_BARS = (("0.3", ""), ("white", "////"), ("0.7", ""), ("white", "xxxx"))
_MOST_ERROR_BARS = 40
_MOST_BRANCH_ROWS, _MOST_LABELLED_BRANCHES = 12, 5
_BRANCH_MARGIN = 1.1  # A single root would lie on the frame.
SCALE_PERCENTILES = (3, 97)  # The few widest bands may not set the scale.


def plot_constant(result: Result, constant: str = "eps", *, ax: Axes | None = None) -> Axes:
    """Each sample's "eps", "tan_delta", "mu" or "mu_tan_delta" against frequency, with ±2u."""
    require_choice("constant", constant, SYMBOLS)
    ax, styles = axes_or_new(ax), sample_styles(result)
    joint, reach = getattr(result, constant), _reach(result, constant)
    if result.law:
        _draw_law(ax, result.law, [point.frequency for point in result.points], constant)
    elif joint is not None and not result.dispersive:
        ax.axhspan(joint - reach, joint + reach, color=BAND, lw=0, label="result ± 2u")
        ax.axhline(joint, color="0.3", lw=0.8)
    loads: dict[str, list[Point]] = {}
    for point in sorted(result.points, key=lambda point: point.frequency):
        if getattr(point, constant) is not None:
            loads.setdefault(_load_name(point), []).append(point)
    places = [np.array([point.frequency / 1e9 for point in each]) for each in loads.values()]
    ax.set(xlabel=FREQUENCY, ylabel=axis_label(constant, [result]))
    ax.ticklabel_format(useOffset=False)
    if len(frequencies := {point.frequency for point in result.points}) == 1:
        places = beside_each_other(ax, [len(each) for each in places])
        ax.set_xlabel(f"Loads at {format_frequency(*frequencies)}")
    for x, (name, points) in zip(places, loads.items(), strict=True):
        _draw_points(ax, x, points, constant, name, styles[points[0].sample])
    ax.grid(alpha=0.3)
    short_legend(ax)
    return heading(ax, result_heading(result))


def plot_branches(result: Result, *, ax: Axes | None = None) -> Axes:
    """Every ε′ that each load allows on its own, and those that fit all loads together."""
    ax, styles = axes_or_new(ax), sample_styles(result)
    points = [point for point in result.points if point.branches]
    points = points[:: -(-len(points) // _MOST_BRANCH_ROWS) or 1]
    for row, point in enumerate(points):
        ax.plot(point.branches, [row] * len(point.branches), **styles[point.sample].points)
    for index, candidate in enumerate(result.candidates):
        label = None if index else "fits all loads"
        ax.axvline(candidate.eps or 0, color="black", lw=0.8, ls="--", zorder=1, label=label)
    likeliest = sorted(result.candidates, key=lambda each: -(each.probability or 0))
    for each in likeliest[:_MOST_LABELLED_BRANCHES] if len(likeliest) > 1 else ():
        if each.probability is not None:
            where = {"xycoords": ("data", "axes fraction"), "ha": "right", "va": "top"}
            where |= {"xytext": (-2, 0), "textcoords": "offset points"}
            text = f"p = {each.probability:.3g} "
            ax.annotate(text, (each.eps or 1, 0.99), rotation=90, fontsize="x-small", **where)
    several = len({point.frequency for point in points}) > 1
    names = [_load_name(x) + f", {x.frequency / 1e9:.5g} GHz" * several for x in points]
    ax.set_yticks(range(len(points)), names, fontsize="small")
    ax.set(xscale="log", xlabel="ε′", ylabel="Load", ylim=(max(len(points), 1) - 0.5, -0.5))
    least, most = ax.get_xlim()
    ax.set_xlim(min(1, least), most * _BRANCH_MARGIN)
    plain_log_labels(ax.xaxis)
    short_legend(ax)
    return heading(ax, result_heading(result))


def plot_budget(result: Result, *, ax: Axes | None = None) -> Axes:
    """Each source's share of the variance of each constant. The least are taken together."""
    ax, shares = axes_or_new(ax), {}
    for constant, symbol in SYMBOLS.items():
        variance = np.array([(getattr(line, f"u_{constant}") or 0) ** 2 for line in result.budget])
        if variance.any():
            shares[symbol] = 100 * variance / variance.sum()
    order = np.argsort(-np.max([np.zeros(len(result.budget)), *shares.values()], axis=0))
    shown, rest = np.split(order, [MOST_BARS - (len(order) > MOST_BARS)])
    names = [literal(result.budget[i].source) for i in shown] + ["all others"] * bool(rest.size)
    rows = np.arange(len(names))
    for index, ((symbol, share), (fill, hatch)) in enumerate(
        zip(shares.items(), _BARS, strict=False)
    ):
        bars, height = np.append(share[shown], share[rest].sum())[rows], 0.8 / len(shares)
        look = {"color": fill, "hatch": hatch, "edgecolor": "0.15", "linewidth": 0.5}
        ax.barh(rows - 0.4 + (index + 0.5) * height, bars, height, label=symbol, **look)
    ax.set_yticks(rows, names, fontsize="small")
    ax.set(
        xlabel="Share of the variance (%)", ylabel="Source", ylim=(max(len(rows), 1) - 0.5, -0.5)
    )
    short_legend(ax)
    return heading(ax, result_heading(result))


def axis_label(constant: str, results: Sequence[Result]) -> str:
    """Its symbol. A loss that includes the line's must not pass for a measured one."""
    bounds = [each.loss == "upper-bound" for each in results]
    if constant != "tan_delta" or not any(bounds):
        return SYMBOLS[constant]
    return f"{SYMBOLS[constant]} ({'upper bound' if all(bounds) else 'some are upper bounds'})"


def known_constants(result: Result) -> list[str]:
    """The constants that some point of the result has."""
    return [key for key in SYMBOLS if any(getattr(p, key) is not None for p in result.points)]


def result_figure(result: Result, fixture: str | None = None) -> Figure:
    """Each known constant against frequency or, for an ambiguous result, the branches."""
    figure = new_figure()
    constants = [] if result.ambiguous else known_constants(result)
    if not constants:
        plot_branches(result, ax=figure.add_subplot())
    for row, constant in enumerate(constants, 1):
        figure.set_figheight(0.3 + 3 * len(constants))
        plot_constant(result, constant, ax=figure.add_subplot(len(constants), 1, row))
    for row, ax in enumerate(figure.axes):
        heading(ax, "" if row else result_heading(result, fixture))
    return figure


def _reach(estimate: Estimate, constant: str) -> float:
    return COVERAGE_FACTOR * (getattr(estimate, f"u_{constant}") or 0.0)


def _draw_law(ax: Axes, law: FittedLaw, measured: list[float], constant: str) -> None:
    frequency, index = np.geomspace(min(measured), max(measured), 100), [*SYMBOLS].index(constant)
    means, covariances = zip(*(law_constants(law, each) for each in frequency), strict=True)
    y = np.array(means)[:, index]
    reach = COVERAGE_FACTOR * np.sqrt(np.array(covariances)[:, index, index])
    ax.fill_between(frequency / 1e9, y - reach, y + reach, color=BAND, lw=0)
    ax.plot(frequency / 1e9, y, "--", color="0.2", lw=1, zorder=3, label=f"{law.name} law ± 2u")


def _draw_points(
    ax: Axes, x: Floats, points: Sequence[Point], constant: str, label: str, style: Style
) -> None:
    """Ill-conditioned points are left as gaps: their swings would hide all the others."""
    y = np.array([np.nan if p.ill_conditioned else getattr(p, constant) for p in points])
    reach = np.array([_reach(point, constant) for point in points])
    if np.isnan(y).all():
        label += " (ill-conditioned)"
    if len(points) <= _MOST_ERROR_BARS:
        look = style.points
        look["fillstyle"] = "none" if points[0].backing else "full"
        ax.errorbar(x, y, reach, elinewidth=0.8, capsize=2.5, label=label, **look)
        return
    ax.plot(x, y, label=f"{label} ± 2u", **style.line)
    ends = np.array([y - reach, y + reach])
    wide = np.nanpercentile(ends, SCALE_PERCENTILES) if np.isfinite(y).any() else (0, 0)
    ax.update_datalim([(x[0], limit) for limit in wide])
    ax.autoscale_view()
    # Added so that it cannot widen the scale. Its edges keep it apart from the grey band.
    limits = ax.dataLim.frozen()
    ax.fill_between(x, *ends, color=style.colour, alpha=0.12, lw=0)
    ax.plot(x, ends.T, color=style.colour, linestyle=style.dashes, linewidth=0.3)
    ax.dataLim.set(limits)


def _load_name(point: Point) -> str:
    backing = f" + {format_length(point.backing)} air" if point.backing else ""
    return literal(point.sample) + backing
