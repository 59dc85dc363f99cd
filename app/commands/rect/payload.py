"""The JSON of the `rect` command."""

import math
import re
from collections import defaultdict

from ....analysis.prediction.predict import MaterialAt
from ....models.material import Material, wavenumber
from ....models.plane_wave import density
from ....models.rect import RectMode, RectSweep, single_mode_band
from ...sweep import AXES, Row
from .request import Request

FIGURES = (
    *("v", "n_eff", "b", "loss_db_per_m", "core_fraction", "x_fraction"),
    *("onset_frequency_hz", "cutoff_frequency_hz"),
)
_MODE_KEYS = (
    *("name", "n_eff", "b", "b_error", "loss_db_per_m", "core_fraction"),
    *("polarization", "x_fraction", "symmetry"),
)


def modes_payload(request: Request, cores: list[Material], sweep: RectSweep) -> Row:
    """Every point of `sweep` with its modes, under "points"."""
    labels = {id(mode): track.label for track in sweep.tracks for mode in track.modes}

    def row(mode: RectMode) -> Row:
        track = {"track": labels[id(mode)]} if request.swept else {}
        return {key: getattr(mode, key) for key in _MODE_KEYS} | track

    points = []
    for point, core, found in zip(request.points, cores, sweep.points, strict=True):
        densest = max(density(core), request.substrate.eps if request.substrate else 0)
        contrast = densest - found.cutoff_index**2
        v = float(wavenumber(found.frequency)) * point["width_m"] * math.sqrt(contrast)
        figures = {"method": found.method, "v": v, "cutoff_index": found.cutoff_index}
        points.append({**point, **figures, "modes": [row(mode) for mode in found.modes]})
    return {"points": points, "warnings": _warnings(request, sweep)}


def band_payload(request: Request, material_at: MaterialAt) -> Row:
    """The single-mode band, with the material as it is at the first point."""
    point = request.points[0]
    band = single_mode_band(request.section(material_at(point["frequency_hz"]), point))
    ends = {
        "onset_frequency_hz": band.onset_frequency,
        "cutoff_frequency_hz": band.cutoff_frequency,
    }
    return {"single_mode_band": ends}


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


def _place(point: Row, key: str) -> str:
    value = AXES[key].text(point[key])
    return value if key == "frequency_hz" else f"a {AXES[key].name.lower()} of {value}"
