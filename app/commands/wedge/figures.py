"""The wedge command's figures, laid out from its JSON rows."""

import numpy as np
from matplotlib.figure import Figure

from ....models.arrays import Floats
from ....models.wedge import RayTrace
from ...plots.axes import new_figure
from ...plots.modes import column
from ...plots.wedge import plot_echo_width, plot_echo_width_map, plot_rays
from ...sweep import AXES, Ranges, Row, swept_keys


def pattern(ranges: Ranges, points: list[Row]) -> Figure:
    """The echo width along one swept axis as curves, or over two as a map."""
    return _map(ranges, points) if len(swept_keys(ranges)) == 2 else _curves(ranges, points)


def ray_diagram(trace: RayTrace) -> Figure:
    """A drawing of the rays."""
    figure = new_figure(7.2, 4.6)
    plot_rays(trace, ax=figure.add_subplot())
    return figure


def _curves(ranges: Ranges, points: list[Row]) -> Figure:
    xlabel, x = _axis(ranges, next(iter(swept_keys(ranges)), "incidence_deg"))
    order = np.argsort(x)
    x, points = x[order], [points[index] for index in order]
    panels = 2 if "total_db" in points[0] else 1
    figure = new_figure(6.4, 1.4 + 2.8 * panels)
    plot_echo_width(
        x,
        column(points, "echo_width_db"),
        xlabel=xlabel,
        metal=column(points, "metal_echo_width_db"),
        uncertainty=column(points, "u_echo_width_db"),
        heuristic=[point["method"] != "full-wave" for point in points],
        ax=figure.add_subplot(panels, 1, 1),
    )
    if panels == 2:
        ax = figure.add_subplot(panels, 1, 2)
        ax.plot(x, column(points, "total_db"), color="C1", marker="o" if len(x) == 1 else "")
        ax.set(xlabel=xlabel, ylabel="Total field over the incident (dB)")
        ax.grid(alpha=0.3)
    return figure


def _map(ranges: Ranges, points: list[Row]) -> Figure:
    (ylabel, y), (xlabel, x) = (_axis(ranges, key) for key in swept_keys(ranges))
    (y, rows), (x, columns) = (np.unique(values, return_index=True) for values in (y, x))
    shape = [len(ranges[key]) for key in swept_keys(ranges)]
    ascending = np.ix_(rows, columns)
    heuristic = np.reshape([point["method"] != "full-wave" for point in points], shape)
    figure = new_figure(6.4, 5.2)
    plot_echo_width_map(
        x,
        y,
        column(points, "echo_width_db").reshape(shape)[ascending],
        xlabel=xlabel,
        ylabel=ylabel,
        heuristic=heuristic[ascending],
        ax=figure.add_subplot(),
    )
    return figure


def _axis(ranges: Ranges, key: str) -> tuple[str, Floats]:
    return AXES[key].heading, AXES[key].factor * np.array(ranges[key])
