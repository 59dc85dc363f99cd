"""The `plan` command for a resonator."""

from ....analysis.methods.resonator.modes import PER_HERTZ, geometry_of
from ....analysis.planning.methods import suitable_methods
from ....analysis.planning.resonators import PlannedSize, ResonatorPlan, plan_resonator
from ....analysis.quantities import format_frequency, format_length
from ....analysis.serialization import to_json
from ....models.errors import InputError, require_positive
from ...files import check_destinations, save_figure, write_csv
from ...options import FixtureOptions, MaterialOptions, OutputOptions, UncertaintyOptions
from ...prediction.material import open_material
from ...results.tables import budget_table
from ...rounding import number
from ...settings import fixture_from, given_quantity, options_from
from ...terminal.output import print_json, print_table, print_titled, print_warnings, say
from .options import PlanFlags
from .text import methods_table

_FOR_A_RESONATOR = {
    "frequency",
    "resonator",
    "holes",
    "q",
    "walls",
    "shortest",
    "longest",
    "eps_max",
    "assume",
}


def run(
    named: MaterialOptions,
    flags: PlanFlags,
    uncertainties: UncertaintyOptions,
    output: OutputOptions,
) -> None:
    """Make the plan, save what was asked for, and print it."""
    for name, value in vars(flags).items():
        if value is not None and name not in _FOR_A_RESONATOR:
            raise InputError(f"`{name}` is for samples in a guide, and not for a `resonator`.")
    fixture = fixture_from(
        FixtureOptions(resonator=flags.resonator, holes=flags.holes, walls=flags.walls)
    )
    assert fixture.resonator is not None
    options = options_from(
        FixtureOptions(eps_max=flags.eps_max, assume=flags.assume), uncertainties
    )
    frequency = given_quantity(flags.frequency, "frequency", "--frequency")
    shortest, longest = (
        given_quantity(getattr(flags, x), "length", f"--{x}") for x in ("shortest", "longest")
    )
    require_positive(
        "frequency or size", [x for x in (frequency, shortest, longest) if x is not None]
    )
    check_destinations([output.csv], [output.plot])
    source = open_material(named)
    near = frequency or geometry_of(fixture.resonator).wavenumber(1) / PER_HERTZ
    material = source.at(near)
    plan = plan_resonator(
        material, frequency, fixture, options, empty_q=flags.q, limits=(shortest, longest)
    )
    size = "diameter" if fixture.resonator.takes_rod else "thickness"
    method = "cavity" if fixture.resonator.takes_rod else "open-resonator"
    methods = suitable_methods(
        material, plan.empty_frequency, (method, plan.u_eps, plan.u_tan_delta)
    )
    warnings, notes = (
        [x.message for x in plan.findings if x.severity == s] for s in ("warning", "note")
    )
    warnings = [*source.warnings, *warnings]
    if output.csv:
        every = sorted({*plan.tried, *plan.samples}, key=lambda each: each.size)
        write_csv(output.csv, (to_json(x) | {"recommended": int(x in plan.samples)} for x in every))
    if output.plot:
        from ...plots.plan import resonator_plan_figure

        bench = f"Plan in {fixture.name}, empty at {format_frequency(plan.empty_frequency)}"
        save_figure(resonator_plan_figure(plan, size, source.describe(near), bench), output.plot)
    if output.as_json:
        sizes = {
            "diameters_m" if size == "diameter" else "lengths_m": [x.size for x in plan.samples]
        }
        about = {"eps": material.eps, "tan_delta": material.tan_delta, "fixture": fixture}
        print_json(
            about
            | sizes
            | to_json(plan)
            | {"methods": methods, "warnings": warnings, "notes": notes}
        )
        return
    say(source.describe(near))
    empty = f"empty at {format_frequency(plan.empty_frequency)} with Q = {plan.empty_q:g}"
    say(f"Bench: {fixture.name}, {empty}")
    _print_samples(plan, size)
    print_warnings(warnings)
    print_titled(budget_table(plan.budget, "Expected uncertainty budget"))
    print_titled(methods_table(methods))
    print_warnings(notes, "Note")


def _print_samples(plan: ResonatorPlan, size: str) -> None:
    count = len(plan.samples)
    say(f"\nMake {count} {'rod' if size == 'diameter' else 'slab'}{'s' * (count > 1)}")
    header = [size, "frequency", "Q", "u(ε′) alone", "u(tan δ) alone"]
    print_table(header, map(_row, plan.samples), left=0)
    say(f"\nExpect u(ε′) = {plan.u_eps:.2g} and u(tan δ) = {plan.u_tan_delta:.2g}.")


def _row(each: PlannedSize) -> list[str]:
    resonance = [format_length(each.size), format_frequency(each.frequency), f"{each.q:.0f}"]
    return [*resonance, number(each.u_eps, 2), number(each.u_tan_delta, 2)]
