"""What every plot needs: a figure, labels and a legend."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

_LONGEST_LABEL = 24
_MOST_LEGEND_ENTRIES, _MOST_COLUMNS = 12, 5
_LEGEND_WIDTH, _KEY_WIDTH = 56, 5  # In characters, across the narrowest plot.
_LEGEND_ROW = 12.6  # In points.
_LETTERS_PER_INCH = 12


def new_figure(width: float = 6.4, height: float = 4.2) -> Figure:
    """A figure of this size in inches, which needs no screen and clips no label."""
    return Figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None) -> Axes:
    """`ax`, or those of a new pyplot figure, which a script or a notebook can show."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot()


def literal(text: str, longest: int = _LONGEST_LABEL) -> str:
    """A user's `text` as a label, which Matplotlib neither reads as mathematics nor hides."""
    shown = text if len(text) <= longest else f"{text[: longest - 1]}…"
    shown = "".join(c if c.isprintable() else " " for c in shown).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


def plain_log_labels(axis: Axis) -> None:
    """Write 0.3 for 3×10⁻¹, on those ticks of a logarithmic axis that have room for a label."""
    axis.set_major_formatter("{x:g}")
    decades = (2, 0.5) if isinstance(axis, XAxis) else (1, 0.4)  # Panels are wider than high.
    axis.set_minor_formatter(_PlainLogFormatter(minor_thresholds=decades))


class _PlainLogFormatter(LogFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos) and f"{x:g}"


def short_legend(ax: Axes) -> None:
    """A legend above the axes, where it hides nothing, unless it would crowd them out."""
    labels = ax.get_legend_handles_labels()[1]
    if 0 < len(labels) <= _MOST_LEGEND_ENTRIES:
        where = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.1}
        spacing = {"columnspacing": 1, "handletextpad": 0.4, "borderpad": 0.2}
        ax.legend(ncols=_columns(labels), fontsize="small", frameon=False, **where, **spacing)


def heading(ax: Axes, text: str) -> Axes:
    """Say what the plot is of, above any short legend. It replaces an earlier heading."""
    legend = ax.get_legend()
    above = legend and legend.get_bbox_to_anchor().y0 >= ax.bbox.y1 - 1
    labels = [each.get_text() for each in legend.get_texts()] if legend and above else []
    rows = -(-len(labels) // _columns(labels)) if labels else 0
    inches = ax.bbox.width / ax.figure.dpi
    width = max(round(_LETTERS_PER_INCH * inches), _LONGEST_LABEL)
    lines = "\n".join(textwrap.fill(line, width) for line in text.splitlines())
    # Long tick labels may yet narrow the axes, so it wraps again at the figure's edge.
    ax.set_title(lines, loc="left", fontsize="medium", y=1, pad=6 + _LEGEND_ROW * rows, wrap=True)
    return ax


def figure_heading(figure: Figure, *lines: str) -> Figure:
    """Say what all the panels are of."""
    width = round(_LETTERS_PER_INCH * figure.get_figwidth())
    wrapped = (textwrap.fill(literal(line, len(line)), width) for line in lines if line)
    figure.suptitle("\n".join(wrapped), fontsize="medium")
    return figure


def _columns(labels: list[str]) -> int:
    """As many as fit, where each is as wide as its longest label."""

    def width(count: int) -> int:
        columns = np.array_split([len(label) for label in labels], count)
        return sum(column.max() + _KEY_WIDTH for column in columns)

    counts = range(1, min(_MOST_COLUMNS, len(labels)) + 1)
    return max((count for count in counts if width(count) <= _LEGEND_WIDTH), default=1)
