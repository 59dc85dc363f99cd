"""What `tandelta fiber` solves, and its JSON."""

from functools import partial
from typing import TYPE_CHECKING

from ....analysis.prediction.predict import MaterialAt
from ....analysis.quantities import format_length, parse_quantity
from ....models.errors import InputError, require_choice, require_positive
from ....models.fiber import approximations, design_fiber, fiber_mode, single_mode_band
from ....models.fiber.bend import METHODS
from ....models.fiber.design import metal_guide_loss
from ....models.fiber.labels import Labels
from ....models.material import Material
from ....models.plane_wave import without_loss
from ...options import MaterialOptions, OutputOptions
from ...prediction.delivery import Solution, plot_kinds
from ...prediction.mode_text import guide_text, surrounding
from ...sweep import Row, grid, laid_out, mode_rows, parse_ranges, swept_keys
from .options import FiberOptions
from .table import ModeTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURES = (
    *("b", "core_fraction", "loss_db_per_m", "reach_m", "tightest_bend_m", "equal_loss_bend_m"),
    *("core_radius_m", "tightest_bend_core_radius_m", "cutoff_v", "cutoff_frequency_hz"),
    *("confined_v", "confined_frequency_hz", "confined_radius_m", "cutoff_radius_m"),
)


class FiberSolution(Solution):
    """The modes at each point, which has a frequency, a radius and perhaps a bend."""

    points: list[Row]

    def __init__(
        self, material: MaterialOptions, options: FiberOptions, output: OutputOptions
    ) -> None:
        super().__init__(material, output)
        self.options, self.ranges = options, parse_ranges(options)
        self.swept = swept_keys(self.ranges)
        self.cladding = surrounding("cladding", options.clad_eps, options.clad_tan_delta)
        self.names = Labels.parse_all(options.mode).names if options.mode else None
        self.budget = None
        if options.loss_budget is not None:
            self.budget = parse_quantity(options.loss_budget, "attenuation", "--loss-budget")
            require_positive("loss budget", self.budget)
        require_choice("bend method", options.bend_method, METHODS)
        if options.compare and self.swept:
            raise InputError("--compare takes one frequency and one radius, not a range.")
        self.kinds = plot_kinds(options.plot_kind, output.plot, swept=bool(self.swept))

    def solve(self) -> list[Row]:
        # Each part is propagated apart, so that a knee in one does not make the others be sampled.
        predict = partial(self.source.predict, figures=_FIGURES)
        design = self._design()
        radii = self.ranges.get("radius_m") or self._designed_radius(design)
        ranges = {"frequency_hz": (), "radius_m": radii} | self.ranges
        # A designed core has spent the whole budget, and has none left for a bend.
        budget = self.budget if "radius_m" in self.ranges else None
        table = ModeTable(
            grid(ranges), self.cladding, self.names, budget, self.options.bend_method, self.progress
        )
        self.points, warnings = table.solve(self.source)
        parts = [laid_out(self.points), {"warnings": warnings}, design]
        parts.append({"warnings": self._cut_off_warnings()})
        frequency, radius = self.points[0]["frequency_hz"], self.points[0]["radius_m"]
        if not self.swept:
            parts.append(predict(partial(_band, frequency, radius, self.cladding)))
            guide, loss = metal_guide_loss(frequency)
            parts.append({"metal_guide": guide and {"name": guide.name, "loss_db_per_m": loss}})
        if self.options.compare:
            parts.append(predict(partial(_approximations, frequency, radius, self.cladding)))
        return parts

    def rows(self) -> list[Row]:
        return mode_rows(self.points)

    def describe(self) -> str:
        return guide_text("Round fiber", self.points[0], self.swept, self.cladding)

    def draw(self) -> "Figure":
        from ...plots.axes import new_figure
        from ...plots.fiber import plot_fields
        from ...plots.modes import sweep_figure

        if self.swept:
            return sweep_figure(self.points, self.kinds, self.swept)
        figure, (point,) = new_figure(10.5, 4), self.points
        fiber = (self.source.at(point["frequency_hz"]), point["radius_m"], point["frequency_hz"])
        name = point["modes"][0]["name"]
        for ax, field in zip(figure.subplots(1, 2), "EH", strict=True):
            plot_fields(*fiber, name=name, cladding=self.cladding, field=field, ax=ax)
        return figure

    def _design(self) -> Row:
        """The design at a single frequency. With a --radius, the lack of one is only a warning."""
        frequency, *others = self.ranges["frequency_hz"]
        if self.budget is None or others:
            return {}
        try:
            asked = (frequency, self.budget, self.cladding, self.options.bend_method)
            return self.source.predict(partial(_design, *asked), _FIGURES)
        except InputError as error:
            if "radius_m" not in self.ranges:
                raise
            return {"design": None, "warnings": [str(error)]}

    def _designed_radius(self, design: Row) -> tuple[float]:
        if design:
            return (design["design"]["core_radius_m"],)
        top = max(self.ranges["frequency_hz"])
        _, radius = single_mode_band(self.source.at(top), cladding=self.cladding).radii(top)
        raise InputError(
            "Give the core's --radius, or one frequency and a --loss-budget such as 3dB/m to "
            f"choose it. This fiber has a single mode up to a radius of {format_length(radius)}."
        )

    def _cut_off_warnings(self) -> list[str]:
        """Why each mode asked for is missing. It is an error if all are."""
        found = {mode["name"] for point in self.points for mode in point["modes"]}
        top = max(self.points, key=lambda point: point["v"])
        frequency, reasons = top["frequency_hz"], []
        for name in sorted(set(self.names or ()) - found):
            try:
                core = self.source.at(frequency)
                fiber_mode(core, top["radius_m"], frequency, name=name, cladding=self.cladding)
            except InputError as error:
                if not found:
                    raise
                reasons.append(str(error))
        return reasons


def _band(frequency: float, radius: float, cladding: Material, material_at: MaterialAt) -> Row:
    """The single-mode band."""
    band = single_mode_band(material_at(frequency), cladding=cladding)
    keys = (
        *("confined_v", "cutoff_v", "confined_frequency_hz", "cutoff_frequency_hz"),
        *("confined_radius_m", "cutoff_radius_m"),
    )
    values = (band.confined_v, band.cutoff_v, *band.frequencies(radius), *band.radii(frequency))
    return {"single_mode_band": dict(zip(keys, values, strict=True))}


def _design(
    frequency: float, budget: float, cladding: Material, method: str, material_at: MaterialAt
) -> Row:
    """The radius and the bends that meet a loss `budget` in dB/m."""
    design = design_fiber(
        material_at(frequency), frequency, budget, cladding=cladding, bend_method=method
    )
    figures = {
        "loss_budget_db_per_m": budget,
        "core_radius_m": design.radius,
        "reach_m": design.mode.reach,
        "equal_loss_bend_m": design.equal_loss_bend,
        "tightest_bend_m": design.tightest_bend,
        "tightest_bend_core_radius_m": design.tightest_bend_core_radius,
    }
    return {"design": figures, "warnings": design.warnings}


def _approximations(
    frequency: float, radius: float, cladding: Material, material_at: MaterialAt
) -> Row:
    """The thesis's approximations to HE11."""
    core = material_at(frequency)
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
