"""The one path from a prediction to its text, JSON, tables and plots."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ...models.errors import InputError, require_choice
from ..files import check_destinations, save_figure, write_csv
from ..options import MaterialOptions, OutputOptions
from ..sweep import Row
from ..terminal.output import print_json, print_warnings, say
from .material import MaterialSource, open_material
from .progress import Progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tables = list[tuple[Path | None, Callable[[], Iterable[Row]]]]
Plots = list[tuple[Path | None, Callable[[], "Figure"]]]
"""Each file that can be saved: where, if it was asked for, and what makes its content."""

_SWEEP_PLOTS = ("dispersion", "power", "loss")


class Solution(ABC):
    """What a prediction command was asked and, once `payload` is read, what it found.

    A subclass reads and checks its options when it is made, and leaves all slow work for later.
    """

    def __init__(self, material: MaterialOptions, output: OutputOptions) -> None:
        self._material, self.output = material, output
        self.progress = Progress()
        self.tables: Tables = [(output.csv, self.rows)]
        self.plots: Plots = [(output.plot, self.draw)]

    @cached_property
    def source(self) -> MaterialSource:
        """The material, whose `predict` gives the figures their uncertainties."""
        return open_material(self._material)

    @cached_property
    def payload(self) -> Row:
        """The JSON. Its parts are joined, with each of their warnings once, at the end."""
        parts = self.solve()
        warnings = dict.fromkeys(text for part in parts for text in part.get("warnings", ()))
        figures = {key: value for part in parts for key, value in part.items() if key != "warnings"}
        return {**figures, "warnings": list(warnings)}

    @abstractmethod
    def solve(self) -> list[Row]:
        """The parts of the JSON. It runs once, before any table, plot or text is made."""

    @abstractmethod
    def rows(self) -> list[Row]:
        """The table for --csv."""

    @abstractmethod
    def draw(self) -> "Figure":
        """The figure for --plot."""

    @abstractmethod
    def describe(self) -> str:
        """What all the points have in common, for people."""


Solved = TypeVar("Solved", bound=Solution)


def deliver(solution: Solved, print_text: Callable[[Solved], None]) -> None:
    """Check the files, solve, save, and print the JSON or the material, text and warnings."""
    check_destinations(*([path for path, _ in each] for each in (solution.tables, solution.plots)))
    with solution.progress:
        payload = solution.payload
    material = solution.source.describe(payload.get("points", [payload])[0]["frequency_hz"])
    for path, draw in solution.plots:
        if path:
            from ..plots.axes import figure_heading

            save_figure(figure_heading(draw(), material, solution.describe()), path)
    for path, rows in solution.tables:
        if path:
            write_csv(path, rows())
    if solution.output.as_json:
        print_json(payload)
    else:
        say(material)
        print_text(solution)
        print_warnings(payload["warnings"])


def plot_kinds(
    kind: str | None, plot: Path | None, *, swept: bool, maps: Sequence[str] = ("fields",)
) -> tuple[str, ...]:
    """What --plot-kind asks to draw: curves of a sweep, or one of the `maps` at a single point."""
    if kind is None:
        return _SWEEP_PLOTS if swept else (maps[0],)
    require_choice("plot kind", kind, (*_SWEEP_PLOTS, *maps))
    if plot is None:
        raise InputError("--plot-kind says what to draw. Add --plot FILE to say where.")
    if kind in maps and swept:
        raise InputError("Fields are shown at one frequency and one size, not over a range.")
    if kind not in maps and not swept:
        raise InputError(f"A {kind} plot needs a range, such as --frequency 75GHz:110GHz:36.")
    return (kind,)
