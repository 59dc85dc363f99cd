"""Making and saving figures."""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...models.errors import InputError
from ..files import check_destination, write_file

_FORMATS = ("png", "svg", "pdf")
_LONGEST_LABEL = 24
_MOST_LEGEND_ENTRIES = 12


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
        columns = max(1, min(4, 56 // (max(map(len, labels)) + 5)))
        where = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0.1}
        ax.legend(ncols=columns, fontsize="small", frameon=False, columnspacing=1, **where)


def check_plot_destination(path: Path) -> None:
    """Refuse a `path` that a plot cannot be saved to. Call it before slow work."""
    if path.suffix[1:].lower() not in _FORMATS:
        raise InputError(f"A plot is saved as .png, .svg or .pdf, and {path.name} is none of them.")
    check_destination(path)


def save_figure(figure: Figure, path: Path) -> None:
    """Save in the format that the name ends with."""
    check_plot_destination(path)
    image = io.BytesIO()
    figure.savefig(image, format=path.suffix[1:].lower(), dpi=150)
    write_file(path, image.getvalue())
