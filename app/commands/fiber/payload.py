"""The JSON of the `fiber` command."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ....analysis.prediction.predict import MaterialAt
from ....models.errors import InputError
from ....models.fiber import (
    FiberMode,
    approximations,
    bend_loss_estimate,
    bend_radius_estimate,
    design_fiber,
    fiber_mode,
    fiber_modes,
    single_mode_band,
)
from ....models.fiber.bend import bend_warnings
from ....models.fiber.design import metal_guide_loss
from ....models.fiber.media import Media
from ....models.fiber.mode import CUT_OFF, Values, as_values, with_nan
from ....models.material import Material
from ....models.plane_wave import without_loss
from ...sweep import Row, rows_of

# JSON key: attribute of FiberMode.
_MODE_KEYS = {
    **{key: key for key in ("n_eff", "b", "loss_db_per_m", "core_fraction", "status")},
    **{key: key for key in ("core_loss_db_per_m", "cladding_loss_db_per_m", "group_index")},
    **{"dispersion_s2_per_m": "dispersion", "reach_m": "reach", "elsasser_r": "elsasser_r"},
    **{key: key for key in ("b_lossless", "log10_b_lossless", "cutoff_v")},
    "cutoff_frequency_hz": "cutoff_frequency",
}
FIGURES = frozenset(_MODE_KEYS) - {"status"} | {
    *("v", "bend_loss_db_per_m", "tightest_bend_m", "equal_loss_bend_m"),
    *("core_radius_m", "tightest_bend_core_radius_m"),
    *("confined_v", "confined_frequency_hz", "confined_radius_m", "cutoff_radius_m"),
}


@dataclass(frozen=True)
class Request:
    """What was asked, in SI. A point has a frequency, a radius and perhaps a bend."""

    points: list[Row]
    swept: list[str]
    cladding: Material
    names: list[str] | None
    budget: float | None


def modes_payload(request: Request, material_at: MaterialAt) -> Row:
    """The request's points, each with its modes. Points of one material are solved together."""
    points = [dict(point) for point in request.points]
    groups: dict[Material, list[Row]] = defaultdict(list)
    for point in points:
        groups[material_at(point["frequency_hz"])].append(point)
    warnings = [text for core, group in groups.items() for text in _add_modes(request, core, group)]
    return {"points": points, "warnings": warnings}


def band_payload(request: Request, material_at: MaterialAt) -> Row:
    """The single-mode band at the one point of the request."""
    frequency, radius = request.points[0]["frequency_hz"], request.points[0]["radius_m"]
    band = single_mode_band(material_at(frequency), cladding=request.cladding)
    keys = (
        *("confined_v", "cutoff_v", "confined_frequency_hz", "cutoff_frequency_hz"),
        *("confined_radius_m", "cutoff_radius_m"),
    )
    values = (band.confined_v, band.cutoff_v, *band.frequencies(radius), *band.radii(frequency))
    return {"single_mode_band": dict(zip(keys, values, strict=True))}


def design_payload(
    frequency: float, budget: float, cladding: Material, material_at: MaterialAt
) -> Row:
    """The radius and the bends that meet a loss `budget` in dB/m."""
    design = design_fiber(material_at(frequency), frequency, budget, cladding=cladding)
    figures = {
        "loss_budget_db_per_m": budget,
        "core_radius_m": design.radius,
        "reach_m": design.mode.reach,
        "equal_loss_bend_m": design.equal_loss_bend,
        "tightest_bend_m": design.tightest_bend,
        "tightest_bend_core_radius_m": design.tightest_bend_core_radius,
    }
    return {"design": figures, "warnings": design.warnings}


def metal_payload(frequency: float) -> Row | None:
    """The standard metal guide for `frequency`, to compare with."""
    guide, loss = metal_guide_loss(frequency)
    return guide and {"name": guide.name, "loss_db_per_m": loss}


def approximations_payload(request: Request, material_at: MaterialAt) -> Row:
    """The thesis's approximations to HE11 at the one point of the request."""
    frequency, radius = request.points[0]["frequency_hz"], request.points[0]["radius_m"]
    core, cladding = material_at(frequency), request.cladding
    if core.is_magnetic:
        raise InputError("The approximations hold only for μ = 1. Leave out --compare.")
    exact = fiber_mode(without_loss(core), radius, frequency, cladding=without_loss(cladding))
    v, ratio = exact.v, core.eps / cladding.eps
    rows = {
        "exact HE11": (exact.b, exact.core_fraction),
        "LP01": approximations.lp_mode(v),
        "LP01 closed form": approximations.lp01_closed_form(v),
        "small V": approximations.small_v_form(v, ratio),
        "large V": (approximations.large_v_b(v, ratio), None),
    }
    return {
        "approximations": [
            {"name": name, "b": b, "core_fraction": fraction}
            for name, (b, fraction) in rows.items()
        ],
        "bulk_loss_estimate": {
            "loss_db_per_m": approximations.bulk_loss_estimate(
                core, radius, frequency, cladding=cladding
            )
        },
    }


def _add_modes(request: Request, core: Material, points: list[Row]) -> list[str]:
    """Give each of `points` its V and its modes, and return the warnings."""
    given = {key: np.squeeze([point[key] for point in points]) for key in points[0]}
    radius, frequency, bend = given["radius_m"], given["frequency_hz"], given.get("bend_radius_m")
    modes = fiber_modes(core, radius, frequency, names=request.names, cladding=request.cladding)
    v = Media(core, request.cladding).v(radius, frequency)
    for point, each in zip(points, v.ravel().tolist(), strict=True):
        point.update(v=each, modes=[])
    warnings, bends = [], []
    for mode in modes:
        figures = {key: getattr(mode, attribute) for key, attribute in _MODE_KEYS.items()}
        warnings += mode.warnings
        if bend is not None:
            figures["bend_loss_db_per_m"] = bend_loss_estimate(mode, bend)
            bends.append((mode, bend))
        if request.budget is not None:
            figures["tightest_bend_m"] = _bend_within(mode, request.budget)
            bends.append((mode, figures["tightest_bend_m"]))
        columns = {key: _cells(figure, len(points)) for key, figure in figures.items()}
        for point, row in zip(points, rows_of(columns), strict=True):
            if row["status"] != CUT_OFF:
                point["modes"].append({"name": mode.name, **row})
    for point in points:
        point["modes"].sort(key=lambda row: -(row["n_eff"] or 0))
    return [*warnings, *bend_warnings(bends)]


def _bend_within(mode: FiberMode, budget: float) -> Values:
    """The tightest bend for what absorption leaves of the `budget`, if it leaves any."""
    spare = budget - with_nan(mode.loss_db_per_m)
    bend = with_nan(bend_radius_estimate(mode, np.where(spare > 0, spare, budget)))
    return as_values(np.where(spare > 0, bend, np.nan))


def _cells(figure: Values, count: int) -> list[float | str | None]:
    return figure.tolist() if isinstance(figure, np.ndarray) else [figure] * count
