"""What `tandelta rect` solves, and its JSON."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from ....analysis.prediction.predict import MaterialAt
from ....analysis.quantities import parse_quantity
from ....models.errors import InputError, require_choice, require_positive
from ....models.material import Material, wavenumber
from ....models.plane_wave import density
from ....models.rect import CrossSection, RectMode, RectSweep, single_mode_band, sweep_modes
from ....models.rect.solve import METHODS
from ....models.rect.window import field_window
from ...options import MaterialOptions, OutputOptions
from ...prediction.delivery import Solution, plot_kinds
from ...prediction.mode_text import surrounding
from ...sweep import (
    AXES,
    MOST_SOLUTIONS,
    Ranges,
    Row,
    laid_out,
    mode_rows,
    parse_ranges,
    require_few_points,
    rows_of,
    swept_keys,
)
from .options import RectOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURES = (
    *("v", "n_eff", "b", "loss_db_per_m", "core_fraction", "x_fraction"),
    *("onset_frequency_hz", "cutoff_frequency_hz"),
)
_MODE_KEYS = (
    *("name", "n_eff", "b", "b_error", "loss_db_per_m", "core_fraction"),
    *("polarization", "x_fraction", "symmetry"),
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
        require_choice("method", options.method, METHODS)
        self.options, ranges = options, parse_ranges(options)
        self.swept, self.asked = swept_keys(ranges), _in_step(ranges)
        self.thickness = None
        if (text := options.substrate_thickness) is not None:
            self.thickness = parse_quantity(text, "length", "--substrate-thickness")
        self.cladding = surrounding("cladding", options.clad_eps, options.clad_tan_delta)
        self.fd_grid, self.substrate = _fd_grid(options.fd_grid), _substrate(options)
        self.kinds = plot_kinds(options.plot_kind, output.plot, swept=bool(self.swept), maps=_MAPS)
        if self.swept and options.fields_csv:
            raise InputError("--fields-csv takes one frequency and one size, not a range.")
        if options.band and self.swept not in ([], ["frequency_hz"]):
            raise InputError("--band takes one width and one height, not a range.")
        if not 1 <= options.field_mode <= max(1, options.modes):
            raise InputError(f"--field-mode counts from 1 up to --modes, which is {options.modes}.")
        self.tables.append((options.fields_csv, self._field_rows))
        # By method: the JSON's points, and the modes for the best estimate of the material.
        self.points: dict[str, list[Row]] = {}
        self._best: dict[str, RectSweep] = {}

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
            parts.append(self.source.predict(self._band, FIGURES))
        return [own, *parts]

    def rows(self) -> list[Row]:
        return mode_rows(chain(*self.points.values()))

    def draw(self) -> "Figure":
        from ...plots.modes import sweep_figure
        from . import figures

        if self.swept:
            # Width and height run in step, so the first tells the points apart.
            return sweep_figure([*chain(*self.points.values())], self.kinds, self.swept[:1])
        section = self._first_section(self.source.at)
        if self.kinds == ("components",):
            return figures.components(section, self._modes_from(self.options.field_mode)[0])
        return figures.fields(section, self._modes_from(1))

    def _section(self, core: Material, point: Row) -> CrossSection:
        return CrossSection.rod(
            core,
            point["width_m"],
            point["height_m"],
            cladding=self.cladding,
            substrate=self.substrate,
            substrate_thickness=self.thickness,
            ground=self.options.ground,
        )

    def _first_section(self, material_at: MaterialAt) -> CrossSection:
        return self._section(material_at(self.asked[0]["frequency_hz"]), self.asked[0])

    def _solve_by(self, method: str) -> Row:
        part = self.source.predict(partial(self._modes, method), FIGURES)
        self.points[method] = part.pop("points")
        return part

    def _modes(self, method: str, material_at: MaterialAt) -> Row:
        """Every point with its modes, under "points"."""
        cores = [material_at(point["frequency_hz"]) for point in self.asked]
        sweep = sweep_modes(
            [self._section(*pair) for pair in zip(cores, self.asked, strict=True)],
            [point["frequency_hz"] for point in self.asked],
            count=self.options.modes,
            method=method,
            tolerance=self.options.tolerance,
            fd_grid=self.fd_grid,
        )
        self._best.setdefault(method, sweep)  # The first call is for the best estimate.
        labels = {id(mode): track.label for track in sweep.tracks for mode in track.modes}

        def row(mode: RectMode) -> Row:
            track = {"track": labels[id(mode)]} if self.swept else {}
            return {key: getattr(mode, key) for key in _MODE_KEYS} | track

        points = []
        for point, core, found in zip(self.asked, cores, sweep.points, strict=True):
            densest = max(density(core), self.substrate.eps if self.substrate else 0)
            contrast = densest - found.cutoff_index**2
            v = float(wavenumber(found.frequency)) * point["width_m"] * math.sqrt(contrast)
            figures = {"method": found.method, "v": v, "cutoff_index": found.cutoff_index}
            points.append({**point, **figures, "modes": [row(mode) for mode in found.modes]})
        return {"points": points, "warnings": self._warnings(sweep)}

    def _band(self, material_at: MaterialAt) -> Row:
        """The single-mode band, with the material as it is at the first point."""
        band = single_mode_band(self._first_section(material_at))
        ends = {
            "onset_frequency_hz": band.onset_frequency,
            "cutoff_frequency_hz": band.cutoff_frequency,
        }
        return {"single_mode_band": ends}

    def _warnings(self, sweep: RectSweep) -> list[str]:
        """In a sweep, each kind of warning once, with where it first holds."""
        if not self.swept:
            return list(sweep.points[0].warnings)
        kinds: dict[str, dict[int, str]] = defaultdict(dict)
        for index, found in enumerate(sweep.points):
            for warning in found.warnings:
                kind = re.sub(r"E[xy][\d,]+|hybrid|\d[-\d.e]*|[ ,]", "", warning)
                kinds[kind].setdefault(index, warning)
        summaries = []
        for places in kinds.values():
            index, warning = next(iter(places.items()))
            more = f", and likewise at {len(places) - 1} more" if len(places) > 1 else ""
            summaries.append(f"At {_place(self.asked[index], self.swept[0])}{more}: {warning}")
        return summaries

    def _modes_from(self, place: int) -> Sequence[RectMode]:
        """Those of the first point, from this `place` in its list on."""
        found = self._best[self.options.method].points[0]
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


def _in_step(ranges: Ranges) -> list[Row]:
    """The points of a sweep of the frequency, or of the sizes together."""
    for key, values in ranges.items():
        require_positive(key.partition("_")[0], values)
    swept = swept_keys(ranges)
    if len(swept) > 1 and ("frequency_hz" in swept or len({len(ranges[key]) for key in swept}) > 1):
        raise InputError(
            "Sweep the frequency or the size, not both. --width and --height can run in step "
            "if they have the same number of points."
        )
    require_few_points({key: ranges[key] for key in swept[:1]}, MOST_SOLUTIONS)
    return [
        {key: values[index % len(values)] for key, values in ranges.items()}
        for index in range(max(map(len, ranges.values())))
    ]


def _substrate(options: RectOptions) -> Material | None:
    if options.substrate_eps is not None:
        return surrounding("substrate", options.substrate_eps, options.substrate_tan_delta or 0.0)
    if options.substrate_tan_delta is not None or options.substrate_thickness is not None:
        raise InputError("A substrate needs its permittivity. Add --substrate-eps X.")
    return None


def _fd_grid(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(\d{1,6})\s*,\s*(\d{1,6})\s*", text)):
        raise InputError(f"--fd-grid is {text!r}, but it takes two whole numbers, like 15,8.")
    return int(match[1]), int(match[2])


def _place(point: Row, key: str) -> str:
    value = AXES[key].text(point[key])
    return value if key == "frequency_hz" else f"a {AXES[key].name.lower()} of {value}"
