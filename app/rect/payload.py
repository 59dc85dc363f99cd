"""The JSON of the `rect` command."""

import math
import re
from collections import defaultdict

from ...analysis.prediction.predict import MaterialAt
from ...analysis.quantities import format_frequency, format_length
from ...models.material import Material, wavenumber
from ...models.rect import RectMode, RectSweep, single_mode_band
from ..prediction import Payload
from .request import Point, Request

FIGURES = ("v", "n_eff", "b", "loss_db_per_m", "core_fraction", "x_fraction", "low_hz", "high_hz")
_MODE_KEYS = (
    *("name", "n_eff", "b", "b_error", "loss_db_per_m", "core_fraction"),
    *("polarization", "x_fraction", "symmetry"),
)


def modes_payload(request: Request, cores: list[Material], sweep: RectSweep) -> Payload:
    """Every point of `sweep` with its modes, under "points"."""
    labels = {id(mode): track.label for track in sweep.tracks for mode in track.modes}

    def row(mode: RectMode) -> Payload:
        track = {"track": labels[id(mode)]} if request.swept else {}
        return {key: getattr(mode, key) for key in _MODE_KEYS} | track

    points = []
    for point, core, found in zip(request.points, cores, sweep.points, strict=True):
        densest = max(core.eps * core.mu, request.substrate.eps if request.substrate else 0)
        contrast = densest - found.cutoff_index**2
        v = float(wavenumber(found.frequency)) * point["width_m"] * math.sqrt(contrast)
        figures = {"method": found.method, "v": v, "cutoff_index": found.cutoff_index}
        points.append({**point, **figures, "modes": [row(mode) for mode in found.modes]})
    return {"points": points, "warnings": _warnings(request, sweep)}


def band_payload(request: Request, material_at: MaterialAt) -> Payload:
    """The single-mode band, with the material as it is at the first point."""
    point = request.points[0]
    band = single_mode_band(request.section(material_at(point["frequency_hz"]), point))
    return {"single_mode_band": {"low_hz": band.low, "high_hz": band.high}}


def _warnings(request: Request, sweep: RectSweep) -> list[str]:
    """In a sweep, each kind of warning once, with where it first holds."""
    if not request.swept:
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
        summaries.append(f"At {_place(request.points[index], request.swept[0])}{more}: {warning}")
    return summaries


def _place(point: Point, key: str) -> str:
    if key == "frequency_hz":
        return format_frequency(point[key])
    return f"a {key.removesuffix('_m')} of {format_length(point[key])}"
