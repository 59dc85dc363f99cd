"""What keeps plots alike: a sample's colour, marker and dashes, and the words of a heading."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from ...analysis.records import EMPTY, REFERENCE
from ...analysis.result import Result
from ...models.arrays import Floats
from ..rounding import band_text, temperature_text
from .axes import literal

# Okabe and Ito's, which the colour-blind can tell apart. Markers and dashes do so in greyscale.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b")
_MARKERS = "os^Dv<>Ph"
_DASHES = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 2)))
DASHES = len(_DASHES)
BAND = "0.88"
FREQUENCY = "Frequency (GHz)"
_LONGEST_MATERIAL = 40


class Style(NamedTuple):
    colour: str
    marker: str
    dashes: Any

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.dashes, "linewidth": 1.1}

    @property
    def points(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "linestyle": "none", "markersize": 4.5}


Styles: TypeAlias = dict[str, Style]
_OF_REFERENCES = Style("0.3", "+", (0, (1, 1)))


def nth_style(index: int) -> Style:
    colour, marker = _COLOURS[index % len(_COLOURS)], _MARKERS[index % len(_MARKERS)]
    return Style(colour, marker, _DASHES[index % DASHES])


def sample_styles(result: Result | None, more: Iterable[str] = ()) -> Styles:
    """For the samples of a `result`, and then for `more`. So all plots of one result agree."""
    own = [each.sample for each in (*result.reflections, *result.points)] if result else []
    names = [name for name in dict.fromkeys((*own, *more)) if name not in (REFERENCE, EMPTY)]
    styles = {name: nth_style(index) for index, name in enumerate(names)}
    return styles | dict.fromkeys((REFERENCE, EMPTY), _OF_REFERENCES)


def conditions(material: str | None, temperature_c: float | None, *more: str | None) -> str:
    """A heading, such as "PTFE, 23 °C, WR90, 9.4 GHz"."""
    name = material and literal(material, _LONGEST_MATERIAL)
    return ", ".join(filter(None, (name, temperature_text(temperature_c), *more)))


def result_heading(result: Result, fixture: str | None = None, band: str | None = None) -> str:
    """A result does not know its `fixture`, so without that name its method stands there."""
    band = band or band_text([point.frequency for point in result.points])
    return conditions(result.material, result.temperature_c, fixture or result.method, band)


def beside_each_other(ax: Axes, counts: Sequence[int]) -> list[Floats]:
    """Places for series of so many points, which at their one frequency would hide each other."""
    ax.set(xticks=[], xlim=(-0.7, len(counts) - 0.3))
    return [np.full(count, float(index)) for index, count in enumerate(counts)]
