"""What `tandelta rect` solves, and its JSON."""

from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from ....analysis.prediction.predict import MaterialAt
from ....models.errors import InputError
from ....models.rect import CrossSection, RectMode, bend_sweep, single_mode_band
from ....models.rect.solve import METHODS
from ....models.rect.window import field_window
from ...options import MaterialOptions, OutputOptions
from ...prediction.delivery import Solution, plot_kinds
from ...prediction.mode_text import described, guide_text
from ...sweep import (
    Row,
    laid_out,
    mode_rows,
    rows_of,
)
from .options import RectOptions
from .question import SIZES, Question
from .study import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURES = (
    *("v", "n_eff", "b", "loss_db_per_m", "core_fraction", "x_fraction"),
    *("conductor_loss_db_per_m", *bend_sweep.KEYS),
    *("onset_frequency_hz", "cutoff_frequency_hz"),
)
_MAPS = ("fields", "components")
_COMPONENTS = {"ex": "v", "ey": "v", "ez": "v", "hx": "a", "hy": "a", "hz": "a"}
_FIELD_SAMPLES = 80  # Along each side of the grid that --fields-csv saves.


class RectSolution(Solution):
    """The modes at each point, by the chosen method first and then by any others to compare."""

    def __init__(
        self, material: MaterialOptions, options: RectOptions, output: OutputOptions
    ) -> None:
        super().__init__(material, output)
        self.options = options
        self.question = question = Question(options)
        self.kinds = plot_kinds(
            options.plot_kind, output.plot, swept=bool(question.swept), maps=_MAPS
        )
        if question.swept == ["bend_radius_m"] and options.plot_kind is None:
            self.kinds = ("loss",)  # The other curves are the straight guide's.
        if question.swept and options.fields_csv:
            raise InputError("--fields-csv takes one frequency and one size, not a range.")
        if options.band and not SIZES.isdisjoint(question.swept):
            raise InputError("--band takes one width and one height, not a range.")
        if not 1 <= options.field_mode <= max(1, options.modes):
            raise InputError(f"--field-mode counts from 1 up to --modes, which is {options.modes}.")
        self.tables.append((options.fields_csv, self._field_rows))
        # By method: the JSON's points, and the modes for the best estimate of the material.
        self.points: dict[str, list[Row]] = {}
        self._studies: dict[str, Study] = {}

    def solve(self) -> list[Row]:
        chosen = self.options.method
        parts = [self._solve_by(chosen)]
        for method in (each for each in METHODS if self.options.compare and each != chosen):
            try:
                parts.append(self._solve_by(method))
            except InputError as error:
                parts.append({"warnings": [str(error)]})
        own, *others = (
            {"method": each[0]["method"]} | laid_out(each) for each in self.points.values()
        )
        if self.options.compare:
            parts.append({"other_methods": others})
        if self.options.band:
            self.progress.stage("Finding the single-mode band")
            parts.append(self.source.predict(self._band, FIGURES))
        return [own, *parts]

    def rows(self) -> list[Row]:
        return mode_rows(chain(*self.points.values()))

    def describe(self) -> str:
        question, point = self.question, self.points[self.options.method][0]
        text = guide_text("Rectangular guide", point, question.swept, question.cladding)
        text += f", on a substrate of {described(question.substrate)}" if question.substrate else ""
        return text + ", over a ground plane" * question.has_ground

    def draw(self) -> "Figure":
        from ...plots.modes import sweep_figure
        from . import figures

        if self.question.swept:
            # Width and height run in step, so the first tells the points apart.
            return sweep_figure(
                [*chain(*self.points.values())], self.kinds, self.question.swept[:1]
            )
        section = self._first_section(self.source.at)
        if self.kinds == ("components",):
            return figures.components(section, self._modes_from(self.options.field_mode)[0])
        return figures.fields(section, self._modes_from(1))

    def _first_section(self, material_at: MaterialAt) -> CrossSection:
        return self.question.section(
            material_at(self.question.asked[0]["frequency_hz"]), self.question.asked[0]
        )

    def _solve_by(self, method: str) -> Row:
        self._studies[method] = study = Study(self.question, method, self.source.at, self.progress)
        part = self.source.predict(study.payload, FIGURES, narrowed=study.narrowed)
        self.points[method] = part.pop("points")
        return part

    def _band(self, material_at: MaterialAt) -> Row:
        """The single-mode band, with the material as it is at the first point."""
        band = single_mode_band(self._first_section(material_at))
        ends = {
            "onset_frequency_hz": band.onset_frequency,
            "cutoff_frequency_hz": band.cutoff_frequency,
        }
        return {"single_mode_band": ends}

    def _modes_from(self, place: int) -> Sequence[RectMode]:
        """Those of the first point, from this `place` in its list on."""
        found = self._studies[self.options.method].sweep.points[0]
        if place > len(found.modes):
            raise InputError(f"There is no mode {place} to show the fields of. {found.warnings[0]}")
        return found.modes[place - 1 :]

    def _field_rows(self) -> list[Row]:
        window = field_window(self._first_section(self.source.at), _FIELD_SAMPLES)
        fields = self._modes_from(self.options.field_mode)[0].fields(*window)
        x, y = np.meshgrid(fields.x, fields.y, indexing="ij")
        columns = {"x_m": x, "y_m": y}
        for name, unit in _COMPONENTS.items():
            columns[f"{name}_re_{unit}_per_m"] = np.real(getattr(fields, name))
            columns[f"{name}_im_{unit}_per_m"] = np.imag(getattr(fields, name))
        return rows_of({key: column.ravel().tolist() for key, column in columns.items()})
