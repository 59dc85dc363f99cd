"""The steps of the `rect` command."""

from functools import partial
from pathlib import Path

import numpy as np

from ....analysis.prediction.predict import MaterialAt
from ....models.errors import InputError
from ....models.rect import CrossSection, RectMode, RectSweep
from ....models.rect.solve import METHODS
from ....models.rect.window import field_window
from ...files import write_csv
from ...options import MaterialOptions
from ...prediction.destinations import check_destinations, plot_kinds
from ...prediction.material import MaterialSource, open_material
from ...sweep import Row, joined, laid_out, mode_rows, rows_of
from ...terminal.output import print_json
from . import RectOptions
from .payload import FIGURES, band_payload, modes_payload
from .request import Request, parse_request
from .text import print_result

_MAPS = ("fields", "components")
_COMPONENTS = {"ex": "v", "ey": "v", "ez": "v", "hx": "a", "hy": "a", "hz": "a"}


def run(
    material: MaterialOptions,
    options: RectOptions,
    plot: Path | None,
    csv: Path | None,
    as_json: bool,
) -> None:
    """Solve, save and print."""
    request = parse_request(options)
    check_destinations([csv, options.fields_csv], [plot])
    kinds = plot_kinds(options.plot_kind, plot, swept=bool(request.swept), maps=_MAPS)
    _check(request)
    source = open_material(material)
    sweep, parts = _solve_all(source, request)
    by_method = [part.pop("points") for part in parts if "points" in part]
    chosen, *others = ({"method": points[0]["method"]} | laid_out(points) for points in by_method)
    if options.compare:
        parts.append({"other_methods": others})
    if options.band:
        parts.append(source.predict(partial(band_payload, request), FIGURES))
    payload = joined([chosen, *parts])
    points = [point for each in by_method for point in each]

    first = request.points[0]
    section = request.section(source.at(first["frequency_hz"]), first)
    if plot is not None:
        _save_plot(plot, kinds, request, section, sweep, points)
    if options.fields_csv is not None:
        write_csv(options.fields_csv, _field_rows(section, sweep, options.field_mode))
    if csv is not None:
        write_csv(csv, mode_rows(points))
    if as_json:
        print_json(payload)
    else:
        print_result(source, request, by_method, payload)


def _check(request: Request) -> None:
    options = request.options
    if request.swept and options.fields_csv:
        raise InputError("--fields-csv takes one frequency and one size, not a range.")
    if options.band and request.swept not in ([], ["frequency_hz"]):
        raise InputError("--band takes one width and one height, not a range.")
    if not 1 <= options.field_mode <= max(1, options.modes):
        raise InputError(f"--field-mode counts from 1 up to --modes, which is {options.modes}.")


def _solve_all(source: MaterialSource, request: Request) -> tuple[RectSweep, list[Row]]:
    """The chosen method's sweep, and its JSON, then that of each other method to compare."""
    chosen = request.options.method
    sweep, part = _solve(source, request, chosen)
    parts = [part]
    for method in (each for each in METHODS if request.options.compare and each != chosen):
        try:
            parts.append(_solve(source, request, method)[1])
        except InputError as error:
            parts.append({"warnings": [str(error)]})
    return sweep, parts


def _solve(source: MaterialSource, request: Request, method: str) -> tuple[RectSweep, Row]:
    best: list[RectSweep] = []

    def model(material_at: MaterialAt) -> Row:
        cores = [material_at(point["frequency_hz"]) for point in request.points]
        sweep = request.solve(cores, method)
        if not best:  # the first call is for the best estimate of the material
            best.append(sweep)
        return modes_payload(request, cores, sweep)

    payload = source.predict(model, FIGURES)
    return best[0], payload


def _mode_at(sweep: RectSweep, place: int) -> RectMode:
    found = sweep.points[0]
    if place > len(found.modes):
        raise InputError(f"There is no mode {place} to show the fields of. {found.warnings[0]}")
    return found.modes[place - 1]


def _field_rows(section: CrossSection, sweep: RectSweep, place: int) -> list[Row]:
    fields = _mode_at(sweep, place).fields(*field_window(section, 80))
    x, y = np.meshgrid(fields.x, fields.y, indexing="ij")
    columns = {"x_m": x, "y_m": y}
    for name, unit in _COMPONENTS.items():
        columns[f"{name}_re_{unit}_per_m"] = np.real(getattr(fields, name))
        columns[f"{name}_im_{unit}_per_m"] = np.imag(getattr(fields, name))
    return rows_of({key: column.ravel().tolist() for key, column in columns.items()})


def _save_plot(
    path: Path,
    kinds: tuple[str, ...],
    request: Request,
    section: CrossSection,
    sweep: RectSweep,
    points: list[Row],
) -> None:
    from ...plots.axes import save_figure
    from ...plots.modes import sweep_figure
    from . import figures

    if request.swept:
        # Width and height run in step, so the first tells the points apart.
        figure = sweep_figure(points, kinds, request.swept[:1])
    elif kinds == ("components",):
        figure = figures.components(section, _mode_at(sweep, request.options.field_mode))
    else:
        _mode_at(sweep, 1)
        figure = figures.fields(section, sweep.points[0].modes)
    save_figure(figure, path)
