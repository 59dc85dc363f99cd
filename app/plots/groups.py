"""Plots of a result that has several materials or temperatures."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.result import Result
from ...models.errors import require_choice
from ..rounding import COVERAGE_FACTOR, band_text
from .axes import axes_or_new, heading, literal, new_figure, short_legend
from .result import SYMBOLS, axis_label
from .style import conditions, nth_style

__all__ = ["plot_groups"]


def plot_groups(result: Result, constant: str = "eps", *, ax: Axes | None = None) -> Axes:
    """Each material's `constant` against temperature, with ±2u; side by side if one has none."""
    require_choice("constant", constant, SYMBOLS)
    ax = axes_or_new(ax)
    groups = [g for g in result.groups or [result] if getattr(g, constant) is not None]
    degrees = [g.temperature_c for g in groups if g.temperature_c is not None]
    by_temperature = len(degrees) == len(groups) and len(set(degrees)) > 1
    places = degrees if by_temperature else list(range(len(groups)))
    for index, material in enumerate(dict.fromkeys(group.material for group in groups)):
        own = sorted(
            (place, getattr(group, constant), getattr(group, f"u_{constant}") or 0.0)
            for place, group in zip(places, groups, strict=True)
            if group.material == material
        )
        x, y, u = zip(*own, strict=True)
        label = literal(material) if material and by_temperature else None
        style = nth_style(index)
        look = style.points | (style.line if by_temperature else {})
        ax.errorbar(x, y, [COVERAGE_FACTOR * each for each in u], capsize=3, label=label, **look)
    if not by_temperature:
        names = [conditions(g.material, g.temperature_c) or "not named" for g in groups]
        ax.set_xlim(-0.5, max(len(groups), 1) - 0.5)
        ax.set_xticks(places, names, fontsize="small", rotation=20, ha="right")
    ax.set_xlabel("Temperature (°C)" if by_temperature else "Material")
    ax.set_ylabel(axis_label(constant, groups))
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(alpha=0.3)
    short_legend(ax)
    return heading(ax, _heading(result, result.method))


def groups_figure(result: Result, fixture: str | None = None) -> Figure:
    """A panel for each constant that some group has."""
    known = [key for key in SYMBOLS if any(getattr(g, key) is not None for g in result.groups)]
    constants = known or ["eps"]
    figure = new_figure(height=3 * len(constants))
    for row, constant in enumerate(constants, 1):
        ax = plot_groups(result, constant, ax=figure.add_subplot(len(constants), 1, row))
        heading(ax, "" if row > 1 else _heading(result, fixture or result.method))
    return figure


def _heading(result: Result, fixture: str) -> str:
    groups = result.groups or [result]
    materials = {group.material for group in groups}
    band = band_text([point.frequency for group in groups for point in group.points])
    material = result.material if len(materials) == 1 else None
    return f"{conditions(material, None, fixture, band)}; bars are ±2u"
