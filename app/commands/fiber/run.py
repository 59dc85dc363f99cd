"""The steps of the `fiber` command."""

from functools import partial
from pathlib import Path

from ....analysis.quantities import format_length, parse_quantities, parse_quantity
from ....models.errors import InputError, require_positive
from ....models.fiber import fiber_mode, single_mode_band
from ....models.fiber.labels import Labels
from ....models.material import Material
from ...files import write_csv
from ...options import MaterialOptions
from ...prediction.destinations import check_destinations, plot_kinds
from ...prediction.material import MaterialSource, open_material
from ...prediction.mode_text import surrounding
from ...sweep import Row, grid, joined, laid_out, mode_rows, swept_keys
from ...terminal.output import print_json
from . import FiberOptions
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


def run(
    material: MaterialOptions,
    options: FiberOptions,
    plot: Path | None,
    csv: Path | None,
    as_json: bool,
) -> None:
    """Solve, save and print."""
    check_destinations([csv], [plot])
    source = open_material(material)
    request, design = _request(source, options)
    single = not request.swept
    if options.compare and not single:
        raise InputError("--compare takes one frequency and one radius, not a range.")
    kinds = plot_kinds(options.plot_kind, plot, swept=not single)

    # Each part is propagated apart, so that a knee in one does not make the others be sampled.
    parts = [source.predict(partial(modes_payload, request), FIGURES), design]
    points = parts[0].pop("points")
    parts.append({"warnings": _cut_off_warnings(source, request, points)})
    if single:
        parts.append(source.predict(partial(band_payload, request), FIGURES))
        parts.append({"metal_guide": metal_payload(points[0]["frequency_hz"])})
    if options.compare:
        parts.append(source.predict(partial(approximations_payload, request), FIGURES))
    payload = joined([laid_out(points), *parts])

    if plot is not None:
        _save_plot(plot, kinds, source, request, points)
    if csv is not None:
        write_csv(csv, mode_rows(points))
    if as_json:
        print_json(payload)
    else:
        print_result(source, request, points, payload)


def _request(source: MaterialSource, options: FiberOptions) -> tuple[Request, Row]:
    """The request in SI, and the design, which may have chosen its radius."""
    cladding = surrounding("cladding", options.clad_eps, options.clad_tan_delta)
    names = Labels.parse_all(options.mode).names if options.mode else None
    ranges = {"frequency_hz": parse_quantities(options.frequency, "frequency", "--frequency")}
    budget, design = None, {}
    if options.loss_budget is not None:
        budget = parse_quantity(options.loss_budget, "attenuation", "--loss-budget")
        require_positive("loss budget", budget)
        design = _design(source, ranges["frequency_hz"], budget, cladding, options.radius is None)
    if options.radius is not None:
        ranges["radius_m"] = parse_quantities(options.radius, "length", "--radius")
    elif design:
        # The designed core has spent the whole budget, and has none left for a bend.
        ranges["radius_m"], budget = (design["design"]["core_radius_m"],), None
    else:
        raise _no_radius(source, ranges["frequency_hz"], cladding)
    if options.bend_radius is not None:
        ranges["bend_radius_m"] = parse_quantities(options.bend_radius, "length", "--bend-radius")
    return Request(grid(ranges), swept_keys(ranges), cladding, names, budget), design


def _design(
    source: MaterialSource,
    frequencies: tuple[float, ...],
    budget: float,
    cladding: Material,
    needed: bool,
) -> Row:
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


def _cut_off_warnings(source: MaterialSource, request: Request, points: list[Row]) -> list[str]:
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


def _save_plot(
    path: Path,
    kinds: tuple[str, ...],
    source: MaterialSource,
    request: Request,
    points: list[Row],
) -> None:
    from ...plots.axes import new_figure, save_figure
    from ...plots.fiber import plot_fields
    from ...plots.modes import sweep_figure

    if kinds == ("fields",):
        figure = new_figure(10.5, 4)
        frequency, radius = points[0]["frequency_hz"], points[0]["radius_m"]
        fiber = (source.at(frequency), radius, frequency)
        name = points[0]["modes"][0]["name"]
        for ax, field in zip(figure.subplots(1, 2), "EH", strict=True):
            plot_fields(*fiber, name=name, cladding=request.cladding, field=field, ax=ax)
    else:
        figure = sweep_figure(points, kinds, request.swept)
    save_figure(figure, path)
