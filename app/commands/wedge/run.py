"""The steps of the `wedge` command."""

import math
from pathlib import Path

from ....analysis.prediction.predict import MaterialAt
from ....models.errors import InputError
from ....models.wedge import RayTrace, trace_rays
from ...files import write_csv
from ...options import MaterialOptions
from ...prediction.destinations import check_destinations
from ...prediction.material import open_material
from ...sweep import Row
from ...terminal.output import print_json
from . import WedgeOptions
from .payload import FIGURES, points_payload, ray_payload
from .request import Request, parse_request
from .text import print_result


def run(
    material: MaterialOptions,
    options: WedgeOptions,
    plot: Path | None,
    csv: Path | None,
    as_json: bool,
) -> None:
    """Solve, save and print."""
    request = parse_request(options)
    _check(request, options, plot)
    check_destinations([csv], [plot, options.ray_diagram])
    source = open_material(material)

    def model(material_at: MaterialAt) -> Row:
        payload = points_payload(request, material_at)
        if options.rays:
            observation = math.radians(payload["points"][0]["observation_deg"])
            payload |= ray_payload(_trace(request, material_at), observation)
        return payload

    payload = source.predict(model, FIGURES)
    if options.ray_diagram is not None:
        from .figures import save_ray_diagram

        save_ray_diagram(_trace(request, source.at), options.ray_diagram)
    if plot is not None:
        from .figures import save_pattern

        save_pattern(request, payload["points"], plot)
    if csv is not None:
        write_csv(csv, payload["points"])
    if as_json:
        print_json(payload)
    else:
        print_result(source, request, payload, saved=bool(csv or plot))


def _check(request: Request, options: WedgeOptions, plot: Path | None) -> None:
    if options.rays and (request.method != "herman-volakis" or request.swept):
        raise InputError(
            "--rays lists the terms of one Herman–Volakis coefficient. "
            "Give --method herman-volakis, and no ranges."
        )
    if options.ray_diagram and set(request.swept) - {"observation_deg"}:
        raise InputError("--ray-diagram needs a single frequency, wedge angle and incidence.")
    if plot and len(request.swept) > 2:
        raise InputError("--plot draws one range as a curve or two as a map. For more, use --csv.")


def _trace(request: Request, material_at: MaterialAt) -> RayTrace:
    (frequency,), (angle,), (incidence,), *_ = request.ranges.values()
    return trace_rays(material_at(frequency), math.radians(angle), math.radians(incidence))
