"""The predictions that follow a measurement in the demo and the report."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analysis.prediction import Figure, Prediction
from ...analysis.prediction.measured_material import MeasuredMaterial
from ...analysis.prediction.predict import predict_over_band
from ...analysis.quantities import format_frequency, format_length
from ...analysis.result import Result
from ...models.arrays import Floats
from ...models.errors import InputError, require_choice, require_non_negative, require_positive
from ...models.fiber import fiber_mode
from ...models.material import Material, wavenumber
from ...models.rect import fundamental_mode
from ...models.wedge import conducting_wedge, diffraction
from ..rounding import interval_text
from ..terminal.output import Table

# Default sizes as k₀·size·√(εμ − 1): a fiber just inside its single-mode band, and a 2:1 guide
# whose fundamental mode is well confined.
_FIBER_V, _RECT_V = 2.35, 6.5
_FIBER_SCALES = np.geomspace(0.6, 2.0, 120)
_RECT_SCALES = np.array([0.9, 1.2, 1.5, 2.0])
# Incidences as shares of the range below the face's specular flash. The default is 30° at 20°.
_WEDGE_ANGLE, _INCIDENCE, _INCIDENCES = math.radians(20), 3 / 7, np.linspace(0.03, 0.97, 48)
# Each model, with what it alone takes of the geometry.
_SIZES = {"fiber": ("radius",), "rect": ("width", "height"), "wedge": ("angle", "incidence")}
MODELS = tuple(_SIZES)


@dataclass(frozen=True, kw_only=True)
class Geometry:
    """Sizes in metres, angles in radians and the frequency in Hz. None suits the material."""

    frequency: float | None = None
    radius: float | None = None
    width: float | None = None
    height: float | None = None
    angle: float | None = None
    incidence: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                require_positive(name, value)
        if (self.angle or 0) + (self.incidence or 0) >= math.pi:
            raise InputError("The wedge's angle and the incidence must add up to less than 180deg.")


@dataclass(frozen=True)
class Curve:
    """One predicted figure at the `chosen` place on a curve of `figures` against `x`."""

    key: str
    what: str
    unit: str
    geometry: dict[str, float]
    xlabel: str
    x: Floats
    figures: list[Figure | None]
    chosen: int
    warnings: tuple[str, ...]
    metal: Floats | None = None

    @property
    def text(self) -> str:
        """The chosen figure for people."""
        figure = self.figures[self.chosen]
        if figure is None:
            return "none: see the warnings"
        return f"{interval_text(figure.value, figure.u, figure.interval, 4)} {self.unit}"

    def as_json(self) -> dict[str, Any]:
        """The chosen figure and its geometry."""
        figure = self.figures[self.chosen]
        found: dict[str, Any] = {self.key: figure and figure.value}
        found[f"u_{self.key}"] = figure and figure.u
        if figure and figure.interval:
            found[f"interval_{self.key}"] = figure.interval
        return {**self.geometry, **found}


@dataclass(frozen=True)
class Outlook:
    """The predictions by model. `warnings` also say why any is missing."""

    frequency: float | None
    curves: dict[str, Curve]
    warnings: tuple[str, ...]

    @property
    def table(self) -> Table:
        rows = [[curve.what, curve.text] for curve in self.curves.values()]
        at = f" at {format_frequency(self.frequency)}" if self.frequency else ""
        return Table(f"Predictions{at}", ["quantity", "value"], rows, left=2)

    def as_json(self) -> dict[str, Any]:
        return {"frequency_hz": self.frequency} | {k: c.as_json() for k, c in self.curves.items()}


def chosen_models(text: str, geometry: Geometry, tan_delta: float | None) -> tuple[str, ...]:
    """Those that --predict names. What is given only for another is refused."""
    names = [name.strip().casefold() for name in text.split(",")]
    for name in names:
        require_choice("prediction", name, (*MODELS, *("all", "none") * (len(names) == 1)))
    models = tuple(model for model in MODELS if model in names or "all" in names)
    used = {key for model in models for key in (*_SIZES[model], "frequency", "tan-delta")}
    for key, value in (vars(geometry) | {"tan-delta": tan_delta}).items():
        if value is not None and key not in used:
            raise InputError(f"--{key} is for a prediction that --predict leaves out.")
    return models


def outlook(
    result: Result,
    geometry: Geometry,
    models: Sequence[str] = MODELS,
    *,
    tan_delta: float | None = None,
) -> Outlook:
    """Fiber loss, rectangular-guide loss and wedge backscatter of the measured material."""
    if not models:
        return Outlook(None, {}, ())
    curves, warnings = {}, []
    if tan_delta is not None:
        require_non_negative("loss tangent", tan_delta)
        warnings.append(f"The predictions take tan δ as exactly {tan_delta:g}, not as measured.")
    try:
        measured = MeasuredMaterial(result, tan_delta=tan_delta)
    except InputError as error:
        return Outlook(None, {}, (str(error),))
    frequencies = sorted({point.frequency for point in result.points})
    frequency = geometry.frequency or frequencies[len(frequencies) // 2]
    for name in models:
        curve_of = {"fiber": _fiber, "rect": _rect, "wedge": _wedge}[name]
        try:
            curves[name] = curve_of(measured, frequency, geometry)
            warnings += curves[name].warnings
        except InputError as error:
            warnings.append(f"No {name} prediction. {error}")
    return Outlook(frequency, curves, tuple(dict.fromkeys(warnings)))


def _fiber(measured: MeasuredMaterial, frequency: float, geometry: Geometry) -> Curve:
    material = measured.at(frequency)
    radius = geometry.radius or _size_for(_FIBER_V, material, frequency)
    radii = np.union1d(radius * _FIBER_SCALES, radius)
    found = _predict(measured, frequency, lambda m: fiber_mode(m, radii, frequency).loss_db_per_m)
    return Curve(
        "loss_db_per_m",
        f"HE11 loss of a round fiber of radius {format_length(radius)}",
        "dB/m",
        {"radius_m": radius},
        "Core radius (mm)",
        *_along(radii * 1e3, found, radius * 1e3),
        found.warnings + fiber_mode(material, radius, frequency).warnings,
    )


def _rect(measured: MeasuredMaterial, frequency: float, geometry: Geometry) -> Curve:
    material = measured.at(frequency)
    width = geometry.width or 2 * (geometry.height or 0) or _size_for(_RECT_V, material, frequency)
    height = geometry.height or width / 2
    mode = fundamental_mode(material, width, height, frequency)
    scales = np.union1d(_RECT_SCALES, 1.0)

    def losses(material: Material) -> list[float]:
        sizes = np.outer(scales, (width, height))
        return [fundamental_mode(material, w, h, frequency).loss_db_per_m for w, h in sizes]

    found = _predict(measured, frequency, losses)
    return Curve(
        "loss_db_per_m",
        f"{mode.name} loss of a rectangular guide, {width * 1e3:.6g} × {height * 1e3:.6g} mm",
        "dB/m",
        {"width_m": width, "height_m": height},
        "Width, at the same aspect ratio (mm)",
        *_along(scales * width * 1e3, found, width * 1e3),
        found.warnings + mode.warnings,
    )


def _wedge(measured: MeasuredMaterial, frequency: float, geometry: Geometry) -> Curve:
    angle = geometry.angle or _WEDGE_ANGLE
    below_flash = math.pi / 2 - angle if angle < math.pi / 2 else math.pi - angle
    incidence = geometry.incidence or below_flash * _INCIDENCE
    angles = np.union1d(_INCIDENCES * below_flash, incidence)
    chosen = diffraction(measured.at(frequency), angle, incidence)
    found = _predict(
        measured, frequency, lambda m: diffraction(m, angle, angles).echo_width_db(frequency)
    )
    degrees = {"angle_deg": math.degrees(angle), "incidence_deg": math.degrees(incidence)}
    return Curve(
        "echo_width_db",
        "Backscatter of a {:.4g}° wedge on a ground plane, lit from {:.4g}°".format(
            *degrees.values()
        ),
        "dB over 1 m",
        degrees,
        "Incidence, hard polarisation (degrees)",
        *_along(np.degrees(angles), found, math.degrees(incidence)),
        found.warnings + chosen.warnings,
        metal=conducting_wedge(angle, angles).echo_width_db(frequency),
    )


def _predict(
    measured: MeasuredMaterial, frequency: float, model: Callable[[Material], Any]
) -> Prediction[Any]:
    return predict_over_band(measured, lambda material_at: model(material_at(frequency)))


def _along(x: Floats, found: Prediction[Any], at: float) -> tuple[Floats, list[Figure | None], int]:
    figures = [found.figures.get((index,)) for index in range(len(x))]
    return x, figures, int(np.argmin(np.abs(x - at)))


def _size_for(v: float, material: Material, frequency: float) -> float:
    contrast = material.eps * material.mu - 1
    if contrast <= 0:
        raise InputError("A material no denser than air guides nothing.")
    return float(f"{v / (wavenumber(frequency) * math.sqrt(contrast)):.3g}")
