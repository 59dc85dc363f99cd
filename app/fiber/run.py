"""The body of the `fiber` command."""

import math
from functools import partial
from itertools import product
from pathlib import Path

from ...analysis.quantities import MOST_POINTS, format_length, parse_quantities, parse_quantity
from ...models.errors import InputError, require_choice, require_non_negative, require_positive
from ...models.fiber import fiber_mode, single_mode_band
from ...models.fiber.labels import Labels
from ...models.material import Material
from ..commands.fiber import FiberOptions
from ..files import check_destination, write_csv
from ..options import MaterialOptions
from ..output import print_json
from ..prediction import MaterialSource, Payload, open_material
from .payload import (
    FIGURES,
    Request,
    approximations_payload,
    band_payload,
    design_payload,
    metal_payload,
    modes_payload,
)
from .text import print_result

_CURVES = ("dispersion", "power", "loss")


def run(
    material: MaterialOptions,
    options: FiberOptions,
    plot: Path | None,
    csv: Path | None,
    json: bool,
) -> None:
    """Solve, save and print."""
    _check_outputs(options, plot, csv)
    source = open_material(material)
    request, design = _request(source, options)
    single = len(request.points) == 1
    if options.compare and not single:
        raise InputError("--compare takes one frequency and one radius, not a range.")
    kinds = _plot_kinds(options.plot_kind, single)

    # Each part is propagated apart, so that a knee in one does not make the others be sampled.
    parts = [source.predict(partial(modes_payload, request), FIGURES), design]
    points = parts[0].pop("points")
    parts.append({"warnings": _cut_off_warnings(source, request, points)})
    if single:
        parts.append(source.predict(partial(band_payload, request), FIGURES))
        parts.append({"metal_guide": metal_payload(points[0]["frequency_hz"])})
    if options.compare:
        parts.append(source.predict(partial(approximations_payload, request), FIGURES))
    payload = dict(points[0]) if single else {"sweep": points}
    payload |= {key: value for part in parts for key, value in part.items() if key != "warnings"}
    payload["warnings"] = list(dict.fromkeys(w for part in parts for w in part.get("warnings", ())))

    if plot is not None:
        _save_plot(plot, kinds, source, request, points)
    if csv is not None:
        write_csv(csv, _csv_rows(points))
    if json:
        print_json(payload)
    else:
        print_result(source, request.cladding, points, payload)


def _check_outputs(options: FiberOptions, plot: Path | None, csv: Path | None) -> None:
    if csv is not None:
        check_destination(csv)
    if plot is not None:
        from ..plots.axes import check_plot_destination

        check_plot_destination(plot)
    elif options.plot_kind is not None:
        raise InputError("--plot-kind says what to draw. Add --plot FILE to say where.")


def _request(source: MaterialSource, options: FiberOptions) -> tuple[Request, Payload]:
    """The request in SI, and the design, which may have chosen its radius."""
    require_positive("cladding's ε′", options.clad_eps)
    require_non_negative("cladding's tan δ", options.clad_tan_delta)
    cladding = Material(options.clad_eps, options.clad_tan_delta)
    names = Labels.parse_all(options.mode).names if options.mode else None
    axes = {"frequency_hz": parse_quantities(options.frequency, "frequency", "--frequency")}
    budget, design = None, {}
    if options.loss_budget is not None:
        budget = parse_quantity(options.loss_budget, "attenuation", "--loss-budget")
        require_positive("loss budget", budget)
        design = _design(source, axes["frequency_hz"], budget, cladding, options.radius is None)
    if options.radius is not None:
        axes["radius_m"] = parse_quantities(options.radius, "length", "--radius")
    elif design:
        # The designed core has spent the whole budget, and has none left for a bend.
        axes["radius_m"], budget = (design["design"]["core_radius_m"],), None
    else:
        raise _no_radius(source, axes["frequency_hz"], cladding)
    if options.bend_radius is not None:
        axes["bend_radius_m"] = parse_quantities(options.bend_radius, "length", "--bend-radius")
    if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise InputError(f"These ranges make {count:,} points. The limit is {MOST_POINTS:,}.")
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    return Request(points, cladding, names, budget), design


def _design(
    source: MaterialSource,
    frequencies: tuple[float, ...],
    budget: float,
    cladding: Material,
    needed: bool,
) -> Payload:
    """The design at a single frequency. Unless it is `needed`, the lack of one is a warning."""
    if len(frequencies) != 1:
        return {}
    try:
        return source.predict(partial(design_payload, frequencies[0], budget, cladding), FIGURES)
    except InputError as error:
        if needed:
            raise
        return {"design": None, "warnings": [str(error)]}


def _no_radius(
    source: MaterialSource, frequencies: tuple[float, ...], cladding: Material
) -> InputError:
    top = max(frequencies)
    _, radius = single_mode_band(source.at(top), cladding=cladding).radii(top)
    return InputError(
        "Give the core's --radius, or one frequency and a --loss-budget such as 3dB/m to choose "
        f"it. This fiber has a single mode up to a radius of {format_length(radius)}."
    )


def _cut_off_warnings(source: MaterialSource, request: Request, points: list[Payload]) -> list[str]:
    """Why each mode asked for is missing. It is an error if all are."""
    found = {mode["name"] for point in points for mode in point["modes"]}
    top = max(points, key=lambda point: point["v"])
    frequency, reasons = top["frequency_hz"], []
    for name in sorted(set(request.names or ()) - found):
        try:
            core = source.at(frequency)
            fiber_mode(core, top["radius_m"], frequency, name=name, cladding=request.cladding)
        except InputError as error:
            if not found:
                raise
            reasons.append(str(error))
    return reasons


def _csv_rows(points: list[Payload]) -> list[Payload]:
    return [
        {key: value for key, value in point.items() if key != "modes"} | mode
        for point in points
        for mode in point["modes"]
    ]


def _plot_kinds(kind: str | None, single: bool) -> tuple[str, ...]:
    if kind is None:
        return ("fields",) if single else _CURVES
    require_choice("plot kind", kind, (*_CURVES, "fields"))
    if kind == "fields" and not single:
        raise InputError("Fields are plotted at one frequency and one radius, not over a range.")
    if kind != "fields" and single:
        raise InputError(f"A {kind} plot needs a range, such as --frequency 75GHz:110GHz:71.")
    return (kind,)


def _save_plot(
    path: Path,
    kinds: tuple[str, ...],
    source: MaterialSource,
    request: Request,
    points: list[Payload],
) -> None:
    from ..plots.axes import new_figure, save_figure
    from ..plots.fiber import plot_fields, plot_sweep

    if kinds == ("fields",):
        figure = new_figure(10.5, 4)
        frequency, radius = points[0]["frequency_hz"], points[0]["radius_m"]
        fiber = (source.at(frequency), radius, frequency)
        name = points[0]["modes"][0]["name"]
        for ax, field in zip(figure.subplots(1, 2), "EH", strict=True):
            plot_fields(*fiber, name=name, cladding=request.cladding, field=field, ax=ax)
    else:
        figure = new_figure(7.2, 1.6 + 2.6 * len(kinds))
        axes = figure.subplots(len(kinds), squeeze=False, sharex=True)[:, 0]
        for ax, kind in zip(axes, kinds, strict=True):
            plot_sweep(points, kind, ax=ax).label_outer()
    save_figure(figure, path)
