"""The material of a prediction command, and its uncertainty in the command's JSON."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analysis.prediction.measured_material import MeasuredMaterial, extrapolation_warnings
from ...analysis.prediction.predict import (
    Address,
    MaterialAt,
    Prediction,
    parts_of,
    predict_over_band,
)
from ...analysis.quantities import format_frequency
from ...models.catalogue import published_material
from ...models.errors import InputError
from ...models.material import Material
from ..options import MagneticMaterialOptions, MaterialOptions

Payload = dict[str, Any]


@dataclass(frozen=True)
class MaterialSource:
    """A typed-in, published or measured material. `origin` says which, for people."""

    material: Material | MeasuredMaterial
    origin: str
    warnings: tuple[str, ...] = ()
    published_at: float | None = None

    @property
    def measured(self) -> bool:
        """Whether `predict` gives uncertainties."""
        return isinstance(self.material, MeasuredMaterial)

    @property
    def dispersive(self) -> bool:
        """Whether `at` depends on the frequency."""
        return isinstance(self.material, MeasuredMaterial) and self.material.dispersive

    def at(self, frequency: float) -> Material:
        """The best estimate at `frequency` (Hz)."""
        material = self.material
        return material.at(frequency) if isinstance(material, MeasuredMaterial) else material

    def describe(self, frequency: float) -> str:
        """One line for people."""
        material = self.at(frequency)
        text = f"ε′ = {material.eps:.5g}, tan δ = {material.tan_delta:.4g}"
        if material.is_magnetic:
            text += f", μ′ = {material.mu:.5g}, tan δμ = {material.mu_tan_delta:.4g}"
        where = f" at {format_frequency(frequency)}" if self.dispersive else ""
        return f"Material: {text}{where} ({self.origin})"

    def predict(
        self,
        model: Callable[[MaterialAt], Payload],
        figures: Collection[str],
        rough: Callable[[MaterialAt], Payload] | None = None,
        narrowed: Callable[[Sequence[Address]], Callable[[MaterialAt], Payload]] | None = None,
    ) -> Payload:
        """The JSON that `model` builds, with the material's warnings added to its "warnings".

        `model` calls its argument for the material at each frequency that it uses. For a measured
        material it is run several times, and each key in `figures`, at any depth, gains `u_<key>`
        and, where the response is far from linear, `interval_<key>`. Items of a list are matched
        between runs by their "name", or else by their place. A figure may be a flat array, which
        is much the faster way for a long sweep, and then gains lists. `rough` and `narrowed` make
        the runs after the first cheaper, as in `predict_over_band`.
        """
        if isinstance(self.material, MeasuredMaterial):
            prediction = predict_over_band(self.material, model, figures, rough, narrowed)
            payload, found = (
                _annotated(prediction.value, (), prediction, figures),
                prediction.warnings,
            )
        else:
            asked: list[float] = []
            payload = model(lambda frequency: asked.append(frequency) or self.at(frequency))
            found = extrapolation_warnings(
                [self.published_at] if self.published_at and asked else [], asked
            )
        warnings = dict.fromkeys((*self.warnings, *found, *payload.get("warnings", ())))
        return {**payload, "warnings": list(warnings)}


def open_material(options: MaterialOptions) -> MaterialSource:
    """The one material that the `options` name."""
    given = {"--eps": options.eps, "--material": options.material, "--run": options.run}
    chosen = [flag for flag, value in given.items() if value is not None]
    if len(chosen) != 1:
        raise InputError(
            "Give the material in one way: --eps X --tan-delta X, or --material NAME, "
            "or --run RUN --db FILE."
        )
    if (options.run is None) != (options.db is None):
        raise InputError("--run and --db go together: the run's id, and the log that holds it.")
    magnetic = {}
    if isinstance(options, MagneticMaterialOptions):
        magnetic = {"mu": options.mu, "mu_tan_delta": options.mu_tan_delta}
        magnetic = {key: value for key, value in magnetic.items() if value is not None}
    if options.eps is not None:
        lossless = ("No --tan-delta was given, so the material is taken as lossless.",)
        material = Material(options.eps, options.tan_delta or 0.0, **magnetic)
        return MaterialSource(material, "as given", lossless if options.tan_delta is None else ())
    if magnetic:
        raise InputError(f"--mu and --mu-tan-delta go with --eps, not with {chosen[0]}.")
    if options.material is not None:
        return _published(options.material, options.tan_delta)
    return _measured(options)


def _published(name: str, tan_delta: float | None) -> MaterialSource:
    if tan_delta is not None:
        raise InputError("--material has its own loss tangent. To choose one, use --eps instead.")
    entry = published_material(name)
    origin = f"{entry.name} at {format_frequency(entry.frequency)}; {entry.source}"
    caveats = (f"{entry.name}: {entry.caveat}",) if entry.caveat else ()
    return MaterialSource(entry.material, origin, caveats, entry.frequency)


def _measured(options: MaterialOptions) -> MaterialSource:
    from ...db import Log
    from ..results.logged import analysis_name, current_analysis

    assert options.db is not None and options.run is not None
    with Log(options.db) as log:
        analysis = current_analysis(log, options.run)
    material = MeasuredMaterial(analysis.result, tan_delta=options.tan_delta)
    warnings = [f"From the measurement: {warning}" for warning in analysis.result.warnings]
    if options.tan_delta is not None:
        warnings.append("tan δ is that of --tan-delta, not measured, and is taken as exact.")
    origin = filter(None, (analysis.result.material, f"run {options.run}", analysis_name(analysis)))
    return MaterialSource(material, ", ".join(origin), tuple(warnings))


def _annotated(value: Any, at: Address, found: Prediction[Any], figures: Collection[str]) -> Any:
    if isinstance(value, list | tuple):
        return [_annotated(item, (*at, step), found, figures) for step, item in parts_of(value)]
    if not isinstance(value, dict):
        return value
    annotated = {}
    for key, item in value.items():
        annotated[key] = _annotated(item, (*at, key), found, figures)
        if key in figures and isinstance(item, np.ndarray):
            column = [found.figures.get((*at, key, index)) for index in range(len(item))]
            annotated[f"u_{key}"] = [figure and figure.u for figure in column]
            annotated[f"interval_{key}"] = [
                figure and figure.interval and list(figure.interval) for figure in column
            ]
        elif key in figures:
            figure = found.figures.get((*at, key))
            annotated[f"u_{key}"] = figure and figure.u
            if figure and figure.interval:
                annotated[f"interval_{key}"] = list(figure.interval)
    return annotated
