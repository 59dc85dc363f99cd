"""What every plot needs: a figure, labels and a legend."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

_LONGEST_LABEL = 24
_MOST_LEGEND_ENTRIES, _MOST_COLUMNS = 12, 4
_LEGEND_WIDTH, _KEY_WIDTH = 56, 5  # In characters, across the narrowest plot.


def new_figure(width: float = 6.4, height: float = 4.2) -> Figure:
    """A figure of this size in inches, which needs no screen and clips no label."""
    return Figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None) -> Axes:
    """`ax`, or those of a new pyplot figure, which a script or a notebook can show."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot()


def literal(text: str) -> str:
    """A user's `text` as a label, which Matplotlib neither reads as mathematics nor hides."""
    shown = text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…"
    shown = "".join(c if c.isprintable() else " " for c in shown).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


def short_legend(ax: Axes) -> None:
    """A legend above the axes, where it hides nothing, unless it would crowd them out."""
    labels = ax.get_legend_handles_labels()[1]
    if 0 < len(labels) <= _MOST_LEGEND_ENTRIES:
        columns = max(1, min(_MOST_COLUMNS, _LEGEND_WIDTH // (max(map(len, labels)) + _KEY_WIDTH)))
        where = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.1}
        ax.legend(ncols=columns, fontsize="small", frameon=False, columnspacing=1, **where)
