"""The body of the `rect` command."""

from functools import partial
from pathlib import Path

import numpy as np

from ...analysis.prediction.predict import MaterialAt
from ...models.errors import InputError, require_choice
from ...models.rect import METHODS, CrossSection, RectMode, RectSweep
from ...models.rect.window import field_window
from ..commands.rect import RectOptions
from ..files import check_destination, write_csv
from ..options import MaterialOptions
from ..output import print_json
from ..prediction import MaterialSource, Payload, open_material
from .payload import FIGURES, band_payload, modes_payload
from .request import Request, parse_request
from .text import print_result

_CURVES = ("dispersion", "power", "loss")
_MAPS = ("fields", "components")
_COMPONENTS = {"ex": "v", "ey": "v", "ez": "v", "hx": "a", "hy": "a", "hz": "a"}


def run(
    material: MaterialOptions,
    options: RectOptions,
    plot: Path | None,
    csv: Path | None,
    json: bool,
) -> None:
    """Solve, save and print."""
    request = parse_request(options)
    _check_outputs(request, plot, csv)
    source = open_material(material)
    sweeps, parts = _solve_all(source, request)
    by_method = [part.pop("points") for part in parts if "points" in part]
    payload = _shaped(request, by_method[0])
    if options.compare:
        payload["other_methods"] = [_shaped(request, points) for points in by_method[1:]]
    if options.band:
        parts.append(source.predict(partial(band_payload, request), FIGURES))
        payload["single_mode_band"] = parts[-1]["single_mode_band"]
    payload["warnings"] = list(dict.fromkeys(w for part in parts for w in part["warnings"]))

    first = request.points[0]
    section = request.section(source.at(first["frequency_hz"]), first)
    if plot is not None:
        _save_plot(plot, request, section, sweeps, by_method[0])
    if options.fields_csv is not None:
        write_csv(options.fields_csv, _field_rows(section, sweeps[0], options.field_mode))
    if csv is not None:
        write_csv(csv, _csv_rows([point for points in by_method for point in points]))
    if json:
        print_json(payload)
    else:
        print_result(source, request, by_method, payload)


def _check_outputs(request: Request, plot: Path | None, csv: Path | None) -> None:
    options = request.options
    for path in filter(None, (csv, options.fields_csv)):
        check_destination(path)
    if plot is not None:
        from ..plots.axes import check_plot_destination

        check_plot_destination(plot)
    if options.plot_kind is not None:
        require_choice("plot kind", options.plot_kind, _CURVES + _MAPS)
        if plot is None:
            raise InputError("--plot-kind says what to draw. Add --plot FILE to say where.")
    if options.plot_kind in _CURVES and not request.swept:
        raise InputError(f"A {options.plot_kind} plot needs a range, such as 75GHz:110GHz:36.")
    if request.swept and (options.plot_kind in _MAPS or options.fields_csv):
        raise InputError("Fields are shown at one frequency and one size, not over a range.")
    if options.band and request.swept not in ([], ["frequency_hz"]):
        raise InputError("--band takes one width and one height, not a range.")
    if not 1 <= options.field_mode <= max(1, options.modes):
        raise InputError(f"--field-mode counts from 1 up to --modes, which is {options.modes}.")


def _solve_all(source: MaterialSource, request: Request) -> tuple[list[RectSweep], list[Payload]]:
    """The chosen method and, to compare, each of the others that takes this guide."""
    chosen = request.options.method
    others = [method for method in METHODS if request.options.compare and method != chosen]
    sweeps, parts = [], []
    for method in (chosen, *others):
        try:
            sweep, part = _solve(source, request, method)
        except InputError as error:
            if method == chosen:
                raise
            parts.append({"warnings": [str(error)]})
        else:
            sweeps.append(sweep)
            parts.append(part)
    return sweeps, parts


def _solve(source: MaterialSource, request: Request, method: str) -> tuple[RectSweep, Payload]:
    best: list[RectSweep] = []

    def model(material_at: MaterialAt) -> Payload:
        cores = [material_at(point["frequency_hz"]) for point in request.points]
        sweep = request.solve(cores, method)
        if not best:  # the first call is for the best estimate of the material
            best.append(sweep)
        return modes_payload(request, cores, sweep)

    payload = source.predict(model, FIGURES)
    return best[0], payload


def _shaped(request: Request, points: list[Payload]) -> Payload:
    return {"method": points[0]["method"], "sweep": points} if request.swept else dict(points[0])


def _csv_rows(points: list[Payload]) -> list[Payload]:
    """A row for each mode; a point without any still gets one."""
    return [
        {key: value for key, value in (point | mode).items() if key != "modes"}
        for point in points
        for mode in point["modes"] or [{}]
    ]


def _mode_at(sweep: RectSweep, place: int) -> RectMode:
    found = sweep.points[0]
    if place > len(found.modes):
        raise InputError(f"There is no mode {place} to show the fields of. {found.warnings[0]}")
    return found.modes[place - 1]


def _field_rows(section: CrossSection, sweep: RectSweep, place: int) -> list[Payload]:
    fields = _mode_at(sweep, place).fields(*field_window(section, 80))
    x, y = np.meshgrid(fields.x, fields.y, indexing="ij")
    columns = {"x_m": x, "y_m": y}
    for name, unit in _COMPONENTS.items():
        columns[f"{name}_re_{unit}_per_m"] = np.real(getattr(fields, name))
        columns[f"{name}_im_{unit}_per_m"] = np.imag(getattr(fields, name))
    cells = zip(*(column.ravel().tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in cells]


def _save_plot(
    path: Path,
    request: Request,
    section: CrossSection,
    sweeps: list[RectSweep],
    points: list[Payload],
) -> None:
    from ..plots.axes import save_figure
    from . import figures

    kind = request.options.plot_kind
    if request.swept:
        figure = figures.curves([kind] if kind else _CURVES, sweeps, points, request.swept[0])
    elif kind == "components":
        figure = figures.components(section, _mode_at(sweeps[0], request.options.field_mode))
    else:
        _mode_at(sweeps[0], 1)
        figure = figures.fields(section, sweeps[0].points[0].modes)
    save_figure(figure, path)
