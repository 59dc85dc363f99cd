"""One constant of several runs, with its expanded uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.estimation.terms import spread_out
from ...analysis.result import Estimate, Point, Result
from ..plots.axes import heading, literal, short_legend
from ..plots.result import SYMBOLS
from ..plots.style import Style, band_text, conditions, nth_style
from ..rounding import COVERAGE_FACTOR

_MOST_BARS = 20  # Of one sample. More become a line in a band.
_WIDEST_LINEAR = 30  # The ratio past which the smaller values would lie flat on the axis.
_SCALE_PERCENTILES = (3, 97)  # The few widest bands may not set the scale.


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


def against_frequency(runs: Sequence[Labelled], constant: str, figure: Figure) -> None:
    """Every sample's points, in its run's style."""
    ax = figure.add_subplot()
    series = [
        (index, points) for index, run in enumerate(runs) for points in _loads(run.result, constant)
    ]
    frequencies = {point.frequency / 1e9 for _, points in series for point in points}
    # At a single frequency the samples would hide each other, so they stand side by side.
    step = 0.8 / len(series) if len(frequencies) == 1 else 0.0
    labels, bands = {index: run.label for index, run in enumerate(runs)}, []
    for place, (index, points) in enumerate(series):
        x = np.array([p.frequency / 1e9 for p in points]) + step * (place - (len(series) - 1) / 2)
        (y, spread), style = _values(points, constant), nth_style(index)
        y[[point.ill_conditioned for point in points]] = np.nan
        label = labels.pop(index, None)
        if (is_bound := runs[index].is_bound(constant)) or len(x) <= _MOST_BARS:
            few = spread_out(len(x), _MOST_BARS)
            _draw_bars(ax, x[few], y[few], spread[few], np.full(len(few), is_bound), style, label)
        elif np.isfinite(y).any():
            ax.plot(x, y, label=label, **style.line)
            bands.append((x, np.array([y - spread, y + spread]), style))
    for x, edges, _ in bands:
        ax.update_datalim([(x[0], y) for y in np.nanpercentile(edges, _SCALE_PERCENTILES)])
    _choose_scale(ax, runs, constant)
    limits = ax.set_ylim(ax.get_ylim())
    for x, edges, style in bands:
        ax.fill_between(x, *np.clip(edges, *limits), color=style.colour, alpha=0.2, lw=0)
    if step:
        (only,) = frequencies
        ax.set(xticks=[only], xlim=(only - 0.5, only + 0.5))
    _label(ax, "Frequency (GHz)", constant, runs)


def against_temperature(runs: Sequence[Labelled], constant: str, figure: Figure) -> None:
    """Each run's joint result. Those of one material in one band are joined."""
    ax = figure.add_subplot()
    series: dict[tuple[str, str], list[Labelled]] = {}
    for run in sorted(runs, key=lambda run: run.result.temperature_c or 0.0):
        material = (run.result.material or f"run {run.run}").casefold()
        series.setdefault((material, _band([run])), []).append(run)
    several_bands = len({band for _, band in series}) > 1
    for index, ((unnamed, band), own) in enumerate(series.items()):
        x, style = np.array([run.result.temperature_c for run in own]), nth_style(index)
        y, spread = _values([run.result for run in own], constant)
        bounds = np.array([run.is_bound(constant) for run in own])
        label = literal(own[0].result.material or unnamed) + f", {band}" * several_bands
        _draw_bars(ax, x, y, spread, bounds, style, label)
        ax.plot(x, np.where(bounds, np.nan, y), **style.line)
    _choose_scale(ax, runs, constant)
    _label(ax, "Temperature (°C)", constant, runs)


def _loads(result: Result, constant: str) -> list[list[Point]]:
    loads: dict[object, list[Point]] = {}
    for point in sorted(result.points, key=lambda point: point.frequency):
        if getattr(point, constant) is not None:
            loads.setdefault((point.sample, point.length, point.backing), []).append(point)
    return list(loads.values())


def _values(estimates: Sequence[Estimate], constant: str) -> tuple[np.ndarray, np.ndarray]:
    y = np.array([getattr(each, constant) for each in estimates], float)
    u = np.array([getattr(each, f"u_{constant}") or 0.0 for each in estimates])
    return y, COVERAGE_FACTOR * u


def _draw_bars(
    ax: Axes,
    x: np.ndarray,
    y: np.ndarray,
    spread: np.ndarray,
    bounds: np.ndarray,
    style: Style,
    label: str | None,
) -> None:
    if bounds.any():
        tops = (np.maximum(y, 0) + spread)[bounds]
        ax.plot(x[bounds], tops, label=label if bounds.all() else None, **style.points)
        for place in zip(x[bounds], tops, strict=True):
            arrow = {"arrowstyle": "<-", "color": style.colour, "shrinkB": 0}
            ax.annotate("", place, (0, -18), textcoords="offset points", arrowprops=arrow)
        ax.set_ymargin(0.15)
    if not bounds.all():
        bars = {"capsize": 2.5, "elinewidth": 0.9, "label": label}
        ax.errorbar(x[~bounds], y[~bounds], spread[~bounds], **bars, **style.points)


def _choose_scale(ax: Axes, runs: Sequence[Labelled], constant: str) -> None:
    values = [getattr(run.result, constant) for run in runs]
    if ax.dataLim.ymin > 0 and max(values) > _WIDEST_LINEAR * min(values) > 0:
        ax.set_yscale("log")
    else:
        ax.ticklabel_format(axis="y", useOffset=False)
    ax.autoscale_view()


def _label(ax: Axes, across: str, constant: str, runs: Sequence[Labelled]) -> None:
    ax.set(xlabel=across, ylabel=SYMBOLS[constant])
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.grid(alpha=0.3)
    short_legend(ax)
    heading(ax, f"{SYMBOLS[constant]}, {_band(runs)}")


def _band(runs: Sequence[Labelled]) -> str:
    return band_text([point.frequency for run in runs for point in run.result.points])
