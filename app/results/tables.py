"""A result as tables of text, for the terminal and the report alike."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ...analysis.estimation.terms import spread_out
from ...analysis.fitted_law import parameter_names
from ...analysis.fixture import Fixture
from ...analysis.quantities import format_frequency, format_length
from ...analysis.records import HandReadings, Resonance
from ...analysis.reflection import Reflection
from ...analysis.result import BudgetLine, Estimate, Point, Result
from ..rounding import COVERAGE_FACTOR, UNKNOWN, number, plus_minus
from ..terminal.output import Table

_MOST_POINTS = 24
_NAMED_AFTER_PEOPLE = {"fabry-perot": "Fabry–Perot"}
# Each one's symbol, its unit, and how many of those make the SI unit.
_LAW_PARAMETERS = {
    "eps_infinity": ("ε∞", "", 1),
    "eps_static": ("εs", "", 1),
    "eps_imaginary": ("constant ε″", "", 1),
    "tau_s": ("τ", "ps", 1e12),
    "alpha": ("α", "", 1),
    "m": ("m", "", 1),
    "f1_hz": ("f₁", "kHz", 1e-3),
    "f2_hz": ("f₂", "GHz", 1e-9),
    "conductivity_s_per_m": ("σ", "S/m", 1),
    "mu": ("μ′", "", 1),
    "mu_tan_delta": ("tan δμ", "", 1),
}


def headline(result: Result, k: int = 1, *, brief: bool = False) -> list[tuple[str, str]]:
    """Each constant's symbol, and its value ± `k` u. If `brief`, a bound has no reason."""

    def shown(value: float | None, u: float | None, digits: int) -> str:
        return plus_minus(value, u and k * u, digits)

    loss = _loss_bound(result, brief) or shown(result.tan_delta, result.u_tan_delta, 3)
    lines = [("ε′", shown(result.eps, result.u_eps, 4)), ("tan δ", loss)]
    if result.mu is not None:
        lines.append(("μ′", shown(result.mu, result.u_mu, 4)))
        lines.append(("tan δμ", shown(result.mu_tan_delta, result.u_mu_tan_delta, 3)))
    return lines


def headline_caption(result: Result, k: int = 1) -> str:
    """What the headline's figures are."""
    if result.ambiguous:
        return "No single answer: several permittivities fit."
    caption = (
        f"± is the expanded uncertainty (k = {k})" if k > 1 else "± is one standard uncertainty"
    )
    if result.correlation is not None and result.loss == "measured":
        caption += f"; ε′ and tan δ have a correlation of {round(result.correlation, 2) + 0.0:+.2f}"
    if result.dispersive:
        caption += ". No constant material fits, so these only sum up its values across the band"
    return caption + "."


def fixture_text(fixture: Fixture, result: Result) -> str:
    """The fixture in one line."""
    walls = fixture.walls if isinstance(fixture.walls, str) else f"{fixture.walls:.3g} S/m"
    method = _NAMED_AFTER_PEOPLE.get(result.method, result.method.capitalize())
    parts = [f"{method} method in {fixture.name}"]
    if fixture.guide.free_space:
        parts = ["Free-space method", *_beam_texts(fixture)]
    if result.method == "slotted-line":
        parts += [f"{fixture.mount} mount", f"scale rising {fixture.scale.replace('-', ' the ')}"]
    if fixture.guide.spacing is not None:
        parts.append(f"{walls} walls")
        gap = f"{' and '.join(map(format_length, fixture.gaps or [fixture.gap]))} air gap"
        if fixture.outer_gap is not None:
            gap += f" on the inner conductor and {format_length(fixture.outer_gap)} on the outer"
        stated = fixture.gap or fixture.gaps or fixture.outer_gap
        parts.append(f"{gap} ({fixture.gap_model} model)" if stated else "no air gap")
    if fixture.holes:
        parts.append(f"holes of {format_length(fixture.holes)} in the lids")
    if fixture.offsets:
        parts.append(f"offsets {' and '.join(map(format_length, fixture.offsets))}")
    return ", ".join(parts)


def _beam_texts(fixture: Fixture) -> list[str]:
    texts = [
        fixture.polarization and fixture.polarization.upper(),
        fixture.incidence and f"{math.degrees(fixture.incidence):.4g}° from the normal",
        fixture.waist and f"a beam of radius {format_length(fixture.waist)}",
    ]
    return [text for text in texts if text]


def reflection_cells(load: Reflection) -> list[str]:
    """Its frequency, guide wavelength in mm, VSWR, |Γ| and phase in degrees."""
    return [
        format_frequency(load.frequency),
        plus_minus(load.guide_wavelength * 1e3, load.u_guide_wavelength * 1e3),
        number(load.vswr, 4),
        plus_minus(None if load.gamma is None else abs(load.gamma), load.u_magnitude),
        plus_minus(math.degrees(load.phase), math.degrees(load.u_phase)),
    ]


def reflections_table(result: Result) -> Table:
    rows = [[load.sample, *reflection_cells(load)] for load in result.reflections[:_MOST_POINTS]]
    title = _first_rows("Reflections at the plane of the reference short", result.reflections)
    return Table(title, ["load", "frequency", "λg (mm)", "VSWR at probe", "|Γ|", "phase (°)"], rows)


def hand_table(readings: Sequence[HandReadings]) -> Table:
    def listed(values: Sequence[float], scale: float) -> str:
        return ", ".join(f"{value * scale:.6g}" for value in values) or UNKNOWN

    rows = [
        [
            *(hand.load.sample, format_frequency(hand.load.frequency)),
            *(listed(hand.minima, 1e3), listed(hand.vswr, 1), listed(hand.widths, 1e3)),
        ]
        for hand in readings[:_MOST_POINTS]
    ]
    header = ["load", "frequency", "minima (mm)", "VSWR", "widths (mm)"]
    return Table(_first_rows("As read by hand", readings), header, rows, left=5)


def law_table(result: Result) -> Table:
    if (law := result.law) is None:
        return Table("Law", [], [])
    rows = []
    for name in parameter_names(law):
        symbol, unit, scale = _LAW_PARAMETERS[name]
        value, u = (law.parameters[key] * scale for key in (name, f"u_{name}"))
        rows.append([symbol, f"{plus_minus(value, u)} {unit}".strip() + ("" if u else ", fixed")])
    title = f"{law.name.title().replace('-', '–')} law{'' if law.fits else ', which does not fit'}"
    return Table(title, ["parameter", "value"], rows, left=2)


def candidates_table(result: Result) -> Table:
    rows = [
        [*_constants(result, c), number(c.chi_squared, 3), number(c.probability, 3)]
        for c in result.candidates
    ]
    return Table("Branches that fit", [*_constant_names(result), "χ²", "probability"], rows, left=0)


def points_table(result: Result) -> Table:
    points = [point for point in result.points if point.eps is not None]
    title = "By sample and frequency"
    if len(points) > _MOST_POINTS:
        title += f" ({_MOST_POINTS // 2} of {len(points)} points; CSV and JSON have them all)"
        points = [points[index] for index in spread_out(len(points), _MOST_POINTS // 2)]
    size = "diameter" if result.method == "cavity" else "length"
    header = ["sample", size, "frequency", *_constant_names(result), ""]
    rows = [
        [
            *(point.sample, _size(point), format_frequency(point.frequency)),
            *_constants(result, point),
            "ill-conditioned" if point.ill_conditioned else "",
        ]
        for point in points
    ]
    return Table(title, header, rows)


def band_table(result: Result, points: Sequence[Point]) -> Table:
    rows = [[format_frequency(point.frequency), *_constants(result, point)] for point in points]
    return Table("", ["frequency", *_constant_names(result)], rows, left=0)


def classical_table(result: Result) -> Table:
    rows = [
        [
            *(point.sample, format_frequency(point.frequency)),
            *(f"{x * 1e3:.4f} mm" for x in (point.guide_wavelength, point.first_minimum)),
            *(number(point.vswr, 4), number(point.eps, 5), number(point.tan_delta, 3)),
        ]
        for point in result.classical[:_MOST_POINTS]
    ]
    title = _first_rows("Classical route, to check by hand", result.classical)
    return Table(title, ["sample", "frequency", "λg", "z₀", "VSWR at face", "ε′", "tan δ"], rows)


def perturbation_table(result: Result) -> Table:
    rows = [
        [
            *(point.sample, *(f"{x / 1e9:.7f}" for x in (point.empty_frequency, point.frequency))),
            *(number(x, 5) for x in (point.empty_q, point.q, point.eps)),
            number(point.tan_delta, 3),
        ]
        for point in result.perturbation[:_MOST_POINTS]
    ]
    title = _first_rows("Perturbation formula, to check by hand", result.perturbation)
    return Table(title, ["sample", "f₀ (GHz)", "f₁ (GHz)", "Q₀", "Q₁", "ε′", "tan δ"], rows)


def resonances_table(resonances: Sequence[Resonance]) -> Table:
    rows = [
        [each.sample, f"{each.frequency / 1e9:.10g}", number(each.q)]
        for each in resonances[:_MOST_POINTS]
    ]
    return Table(_first_rows("Resonances", resonances), ["sample", "f (GHz)", "Q"], rows)


def corrections_table(result: Result) -> Table:
    rows = [
        [entry.name, _signed(entry.eps_change), _signed(entry.tan_delta_change)]
        for entry in result.corrections
    ]
    return Table("What each correction changed", ["correction", "ε′", "tan δ"], rows)


def budget_columns(budget: Sequence[BudgetLine]) -> dict[str, str]:
    """The fields that its lines have, each with its constant's symbol."""
    magnetic = any(line.u_mu is not None for line in budget)
    of_mu = {"u_mu": "μ′", "u_mu_tan_delta": "tan δμ"} if magnetic else {}
    return {"u_eps": "ε′", "u_tan_delta": "tan δ"} | of_mu


def budget_table(budget: Sequence[BudgetLine], title: str = "Uncertainty budget") -> Table:
    columns = budget_columns(budget)
    rows = [
        [line.source, line.assumed, *(number(getattr(line, key), 2) for key in columns)]
        for line in budget
    ]
    return Table(
        title, ["source", "taken as", *(f"u({x})" for x in columns.values())], rows, left=2
    )


def totalled_budget_table(result: Result) -> Table:
    table, columns = budget_table(result.budget), budget_columns(result.budget)
    total = ["total", "in quadrature", *(number(getattr(result, key), 2) for key in columns)]
    return replace(table, rows=[*table.rows, total]) if table.rows else table


def monte_carlo_table(result: Result) -> Table:
    header = ["", "standard uncertainty", "95 % interval"]
    if (check := result.monte_carlo) is None:
        return Table("Monte Carlo", header, [])
    rows = [["ε′", number(check.u_eps, 2), "{:.6g} to {:.6g}".format(*check.eps_interval)]]
    if check.tan_delta_interval:
        interval = "{:.4g} to {:.4g}".format(*check.tan_delta_interval)
        rows.append(["tan δ", number(check.u_tan_delta, 2), interval])
    return Table(f"Monte Carlo, {check.trials} trials", header, rows)


def _first_rows(title: str, items: Sequence[object]) -> str:
    cut = f" (the first {_MOST_POINTS} of {len(items)})"
    return title + cut if len(items) > _MOST_POINTS else title


def _loss_bound(result: Result, brief: bool = False) -> str | None:
    """What stands in place of tan δ, unless that was measured."""
    if result.tan_delta is None:
        return "unknown"
    if result.loss == "measured" or (result.dispersive and result.loss == "unresolved"):
        return None
    bound = max(result.tan_delta, 0) + COVERAGE_FACTOR * (result.u_tan_delta or 0)
    reason = "too small to resolve" if result.loss == "unresolved" else "includes the line's loss"
    return f"< {bound:.2g}" if brief else f"< {bound:.2g} (upper bound: {reason})"


def _constant_names(result: Result) -> list[str]:
    return ["ε′", "tan δ", *(("μ′", "tan δμ") if _is_magnetic(result) else ())]


def _constants(result: Result, estimate: Estimate) -> list[str]:
    pairs = [(estimate.eps, estimate.u_eps), (estimate.tan_delta, estimate.u_tan_delta)]
    if _is_magnetic(result):
        pairs += [(estimate.mu, estimate.u_mu), (estimate.mu_tan_delta, estimate.u_mu_tan_delta)]
    return [plus_minus(value, u, 4) for value, u in pairs]


def _is_magnetic(result: Result) -> bool:
    return any(estimate.mu is not None for estimate in (result, *result.candidates))


def _size(point: Point) -> str:
    length = UNKNOWN if point.length is None else format_length(point.length)
    return f"{length} + {format_length(point.backing)} air" if point.backing else length


def _signed(change: float | None) -> str:
    return UNKNOWN if change is None else f"{change:+.2g}"
