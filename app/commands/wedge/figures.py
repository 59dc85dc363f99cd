"""The wedge command's figures, laid out from its JSON rows."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from ....models.arrays import Floats
from ....models.wedge import RayTrace
from ...plots.axes import new_figure, save_figure
from ...plots.modes import column
from ...plots.wedge import plot_echo_width, plot_echo_width_map, plot_rays
from ...sweep import AXES, Row
from .request import Request


def save_pattern(request: Request, points: list[Row], path: Path) -> None:
    """Save the echo width along one swept axis as curves, or over two as a map."""
    figure = _map(request, points) if len(request.swept) == 2 else _curves(request, points)
    figure.suptitle(request.describe(), fontsize="medium")
    save_figure(figure, path)


def save_ray_diagram(trace: RayTrace, path: Path) -> None:
    """Save a drawing of the rays."""
    figure = new_figure(7.2, 4.6)
    plot_rays(trace, ax=figure.add_subplot())
    save_figure(figure, path)


def _curves(request: Request, points: list[Row]) -> Figure:
    xlabel, x = _axis(request, next(iter(request.swept), "incidence_deg"))
    order = np.argsort(x)
    x, points = x[order], [points[index] for index in order]
    panels = 1 if request.distance is None else 2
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
    if request.distance is not None:
        ax = figure.add_subplot(panels, 1, 2)
        ax.plot(x, column(points, "total_db"), color="C1", marker="o" if len(x) == 1 else "")
        ax.set(xlabel=xlabel, ylabel="Total field over the incident (dB)")
        ax.grid(alpha=0.3)
    return figure


def _map(request: Request, points: list[Row]) -> Figure:
    (ylabel, y), (xlabel, x) = (_axis(request, key) for key in request.swept)
    (y, rows), (x, columns) = (np.unique(values, return_index=True) for values in (y, x))
    shape = [len(request.ranges[key]) for key in request.swept]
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


def _axis(request: Request, key: str) -> tuple[str, Floats]:
    return AXES[key].heading, AXES[key].factor * np.array(request.ranges[key])
