"""The figures that the `rect` command saves."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...models.rect import CrossSection, RectMode, RectSweep
from ..plots.axes import new_figure
from ..plots.rect import COMPONENTS, CURVES, plot_curves, plot_fields
from ..prediction import Payload
from .text import SWEEPS

_MOST_PANELS = 12


def curves(
    kinds: Sequence[str], sweeps: list[RectSweep], points: list[Payload], along: str
) -> Figure:
    """A panel for each kind. The JSON `points` of the first sweep give its 95 % bands."""
    label, factor = SWEEPS[along]
    x = [point[along] * factor for point in points]
    figure = new_figure(7.5, 1.5 + 2.7 * len(kinds))
    for kind, ax in zip(kinds, figure.subplots(len(kinds), squeeze=False).flat, strict=True):
        plot_curves(sweeps, kind, x, label, ax)
        _add_bands(ax, CURVES[kind][0], x, points, sweeps[0])
    return figure


def fields(section: CrossSection, modes: Sequence[RectMode]) -> Figure:
    """|E| of the leading modes."""
    shown = modes[:_MOST_PANELS]
    figure, panels = _panels(len(shown), 2 if len(shown) <= 4 else 3)
    for mode, ax in zip(shown, panels, strict=True):
        plot_fields(section, mode, ax=ax)
    return figure


def components(section: CrossSection, mode: RectMode) -> Figure:
    """The six fields of one mode."""
    figure, panels = _panels(len(COMPONENTS), 3)
    for field, ax in zip(COMPONENTS, panels, strict=True):
        plot_fields(section, mode, field=field, ax=ax)
    return figure


def _panels(count: int, columns: int) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = new_figure(4.8 * columns, 3.5 * rows)
    figure.set_layout_engine("compressed")
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _add_bands(ax: Axes, key: str, x: list[float], points: list[Payload], sweep: RectSweep) -> None:
    for track, line in zip(sweep.tracks, ax.lines, strict=False):
        band = np.full((len(points), 2), np.nan)
        for index, point in enumerate(points):
            for row in point["modes"]:
                if row["track"] == track.label and (u := row.get(f"u_{key}")):
                    band[index] = row.get(f"interval_{key}", (row[key] - 2 * u, row[key] + 2 * u))
        ax.fill_between(x, band[:, 0], band[:, 1], color=line.get_color(), alpha=0.25, linewidth=0)
