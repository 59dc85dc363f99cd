"""Making and saving figures."""

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...models.errors import InputError
from ..files import check_destination, write_file

_FORMATS = ("png", "svg", "pdf")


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
    shown = "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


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
