"""One constant of several runs, with its expanded uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.estimation.terms import spread_out
from ...analysis.result import Estimate, Point, Result
from ..plots.axes import heading, literal, short_legend
from ..plots.result import SCALE_PERCENTILES, SYMBOLS
from ..plots.style import Style, conditions, nth_style
from ..rounding import COVERAGE_FACTOR, band_text

_MOST_BARS = 20  # Of one sample. More become a line in a band.
_WIDEST_LINEAR = 20  # The ratio past which the smaller values would lie flat on the axis.


@dataclass(frozen=True)
class Labelled:
    run: int
    name: str
    result: Result

    @property
    def label(self) -> str:
        result = self.result
        said = conditions(result.material or self.name, result.temperature_c)
        return f"{self.run}: {said}" if said else f"Run {self.run}"

    def is_bound(self, constant: str) -> bool:
        """Whether only an upper bound is known, as in the result's headline."""
        unresolved = self.result.loss == "unresolved" and not self.result.dispersive
        return constant == "tan_delta" and (unresolved or self.result.loss == "upper-bound")


class _Key(NamedTuple):
    """A series in the legend, and where it ends."""

    label: str
    look: dict[str, Any]
    x: float
    y: float


def against_frequency(runs: Sequence[Labelled], constant: str, figure: Figure) -> None:
    """Every sample's points, in its run's style."""
    ax = figure.add_subplot()
    series = [(i, points) for i, run in enumerate(runs) for points in _loads(run.result, constant)]
    frequencies = {point.frequency / 1e9 for _, points in series for point in points}
    # At a single frequency the samples would hide each other, so they stand side by side.
    step = 0.8 / len(series) if len(frequencies) == 1 else 0.0
    keys, bands = {}, []
    for place, (index, points) in enumerate(series):
        x = np.array([p.frequency / 1e9 for p in points]) + step * (place - (len(series) - 1) / 2)
        run, style, (y, spread) = runs[index], nth_style(index), _values(points, constant)
        is_bound = run.is_bound(constant)
        # A band shows by itself that a loss is unresolved, but not that it includes the line's.
        if len(x) <= _MOST_BARS or (is_bound and run.result.loss == "upper-bound"):
            few = spread_out(len(x), _MOST_BARS)
            _draw_bars(ax, x[few], y[few], spread[few], np.full(len(few), is_bound), style)
            keys[index] = _Key(run.label, style.points, x[-1], y[-1])
        else:
            ax.plot(x, y, **style.line)
            bands.append((x, np.array([y - spread, y + spread]), style))
            keys[index] = _Key(run.label, style.line, x[-1], y[-1])
    for x, edges, _ in bands:
        if np.isfinite(edges).any():
            ax.update_datalim([(x[0], y) for y in np.nanpercentile(edges, SCALE_PERCENTILES)])
    _frame(ax, "Frequency (GHz)", constant, runs, list(keys.values()))
    for x, edges, style in bands:
        ax.fill_between(x, *np.clip(edges, *ax.get_ylim()), color=style.colour, alpha=0.2, lw=0)
    if step:
        (only,) = frequencies
        ax.set(xticks=[only], xlim=(only - 0.5, only + 0.5))
    elif frequencies and max(frequencies) > _WIDEST_LINEAR * min(frequencies):
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")


def against_temperature(runs: Sequence[Labelled], constant: str, figure: Figure) -> None:
    """Each run's joint result. Those of one material in one band are joined."""
    ax, keys = figure.add_subplot(), []
    series: dict[tuple[str, str], list[Labelled]] = {}
    for run in runs:
        material = (run.result.material or f"run {run.run}").casefold()
        series.setdefault((material, _band([run])), []).append(run)
    several_bands = len({band for _, band in series}) > 1
    for index, ((unnamed, band), own) in enumerate(series.items()):
        own.sort(key=lambda run: run.result.temperature_c or 0.0)
        x, style = np.array([run.result.temperature_c for run in own]), nth_style(index)
        y, spread = _values([run.result for run in own], constant)
        bounds = np.array([run.is_bound(constant) for run in own])
        _draw_bars(ax, x, y, spread, bounds, style)
        ax.plot(x, np.where(bounds, np.nan, y), **style.line)
        label = literal(own[0].result.material or unnamed) + f", {band}" * several_bands
        keys.append(_Key(label, style.points | style.line, x[-1], y[-1]))
    _frame(ax, "Temperature (°C)", constant, runs, keys)


def _loads(result: Result, constant: str) -> list[list[Point]]:
    loads: dict[object, list[Point]] = {}
    for point in sorted(result.points, key=lambda point: point.frequency):
        if getattr(point, constant) is not None:
            loads.setdefault((point.sample, point.length, point.backing), []).append(point)
    return list(loads.values())


def _values(estimates: Sequence[Estimate], constant: str) -> tuple[np.ndarray, np.ndarray]:
    """Ill-conditioned points are left as gaps: their swings would hide all the others."""
    y = np.array([getattr(each, constant) for each in estimates], float)
    y[[isinstance(each, Point) and each.ill_conditioned for each in estimates]] = np.nan
    u = np.array([getattr(each, f"u_{constant}") or 0.0 for each in estimates])
    return y, COVERAGE_FACTOR * u


def _draw_bars(
    ax: Axes, x: np.ndarray, y: np.ndarray, spread: np.ndarray, bounds: np.ndarray, style: Style
) -> None:
    """Where there are only `bounds`, an arrow hangs from each."""
    arrow = {"arrowstyle": "<-", "color": style.colour, "shrinkB": 0}
    for place in zip(x[bounds], (np.maximum(y, 0) + spread)[bounds], strict=True):
        ax.plot(*place, **style.points)
        ax.annotate("", place, (0, -18), textcoords="offset points", arrowprops=arrow)
    if not bounds.all():
        bars = {"capsize": 2.5, "elinewidth": 0.9}
        ax.errorbar(x[~bounds], y[~bounds], spread[~bounds], **bars, **style.points)


def _frame(
    ax: Axes, across: str, constant: str, runs: Sequence[Labelled], keys: list[_Key]
) -> None:
    """The scale, the labels and the legend."""
    ax.ticklabel_format(useOffset=False)
    values = [getattr(run.result, constant) for run in runs]
    if ax.dataLim.ymin > 0 and max(values) > _WIDEST_LINEAR * min(values) > 0:
        ax.set_yscale("log")
    elif any(run.is_bound(constant) for run in runs):
        ax.update_datalim([(0, 0)], updatex=False)  # The loss may be anywhere below a bound.
    ax.autoscale_view()
    ax.set(xlabel=across, ylabel=SYMBOLS[constant], ylim=ax.get_ylim())
    ax.grid(alpha=0.3)
    for key in keys:
        ax.plot([], [], label=key.label, **key.look)
    short_legend(ax)
    if not ax.get_legend():  # Too many for one, so each is named where it ends.
        for key in keys:
            name = key.label.partition(":")[0]
            ax.annotate(name, (key.x, key.y), (4, 2), textcoords="offset points", size="x-small")
    heading(ax, f"{SYMBOLS[constant]}, {_band(runs)}")


def _band(runs: Sequence[Labelled]) -> str:
    return band_text([point.frequency for run in runs for point in run.result.points])
