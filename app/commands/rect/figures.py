"""The maps of fields that the `rect` command saves."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ....models.rect import CrossSection, RectMode
from ...plots.axes import new_figure
from ...plots.rect import COMPONENTS, plot_fields

# With more, each map would be too small to read.
_MOST_PANELS = 12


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
