"""The --csv and --plot files of an analysis."""

from collections.abc import Iterable
from pathlib import Path

from ...analysis.result import Result
from ...analysis.serialization import to_json
from ...models.errors import InputError
from ..files import check_destination, write_csv


class ResultFiles:
    """Where to save the points. Checked on creation, before the analysis takes its time."""

    def __init__(
        self, csv: Path | None, plot: Path | None, inputs: Iterable[Path | None] = ()
    ) -> None:
        self._csv, self._plot = csv, plot
        if csv:
            check_destination(csv)
            if csv.exists() and any(path and csv.samefile(path) for path in inputs):
                raise InputError(f"{csv} holds the readings, and is not overwritten. Change --csv.")
        if plot:
            from ..plots.axes import check_plot_destination

            check_plot_destination(plot)

    def write(self, result: Result) -> None:
        if self._csv:
            rows = to_json(result.points or result.candidates)
            lists = ("covariance", "branches")
            write_csv(self._csv, ({k: v for k, v in row.items() if k not in lists} for row in rows))
        if self._plot:
            from ..plots.axes import new_figure, save_figure
            from ..plots.result import draw_result

            save_figure(draw_result(new_figure(), result), self._plot)
