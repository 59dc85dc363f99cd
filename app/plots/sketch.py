"""The strokes of a schematic drawing, on axes that are 100 units wide."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Polygon

WALL = 1.3  # The thickness of metal.
_METAL, _FAINT = "0.35", "0.45"


class Sketch:
    """Samples are drawn in this `colour`, and hatched so that they show in greyscale."""

    def __init__(self, ax: Axes, height: float, colour: str) -> None:
        self.ax, self.colour = ax, colour
        ax.set(xlim=(0, 100), ylim=(0, height), aspect="equal")
        ax.set_axis_off()

    def metal(self, left: float, right: float, bottom: float, top: float) -> None:
        self.shape(corners(left, right, bottom, top))

    def shape(self, points: Sequence[tuple[float, float]], colour: str = _METAL) -> None:
        self.ax.add_patch(Polygon(points, facecolor=colour, linewidth=0))

    def sample(self, points: Sequence[tuple[float, float]]) -> None:
        tint = tuple(0.75 + 0.25 * part for part in to_rgb(self.colour))
        self.ax.add_patch(Polygon(points, fc=tint, ec=self.colour, hatch="///", linewidth=0.8))

    def words(self, x: float, y: float, text: str, ha: str = "center", **look: Any) -> None:
        look = {"va": "center", "fontsize": "small", **look}
        self.ax.text(x, y, text, ha=ha, **look)

    def line(self, x: Any, y: Any, dashes: Any = "-", width: float = 0.7) -> None:
        self.ax.plot(x, y, color=_FAINT, linestyle=dashes, linewidth=width)

    def plane(self, x: float, bottom: float, top: float) -> None:
        self.ax.plot([x, x], [bottom, top], color="black", linestyle="-.", linewidth=0.7)

    def arrow(self, start: tuple[float, float], end: tuple[float, float], head: str = "->") -> None:
        look = {"arrowstyle": head, "shrinkA": 0, "shrinkB": 0, "lw": 0.7, "mutation_scale": 8}
        self.ax.annotate("", end, start, arrowprops=look)

    def pointer(
        self, text: str, at: tuple[float, float], to: tuple[float, float], ha: str = "center"
    ) -> None:
        """`text` above or beside a line from `at`."""
        self.arrow(at, to, "-")
        side = {"center": 0, "left": 0.8, "right": -0.8}[ha]
        self.words(at[0] + side, at[1], text, ha, va="center" if side else "bottom")

    def span(self, left: float, right: float, y: float, text: str) -> None:
        """A horizontal dimension, with its `text` below."""
        self.arrow((left, y), (right, y), "<->")
        for x in (left, right):
            self.line([x, x], [y - 1, y + 1])
        self.words((left + right) / 2, y - 1.3, text, va="top")

    def rise(self, x: float, bottom: float, top: float, text: str) -> None:
        """A vertical dimension, with its `text` on the right."""
        self.arrow((x, bottom), (x, top), "<->")
        self.words(x + 1.5, (bottom + top) / 2, text, "left")


def corners(left: float, right: float, bottom: float, top: float) -> list[tuple[float, float]]:
    return [(left, bottom), (right, bottom), (right, top), (left, top)]
