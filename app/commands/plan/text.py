"""A plan for people."""

import math
from collections.abc import Iterator, Sequence

from ....analysis.fixture import Fixture
from ....analysis.planning import PlannedSample, SamplePlan
from ....analysis.planning.methods import MethodOutlook
from ....analysis.quantities import format_frequency, format_length
from ...results.tables import budget_table
from ...rounding import number
from ...terminal.output import Table, print_table, print_titled, print_warnings, say

_HIGHEST_VSWR = 100_000  # No bench reads 100 dB, so further digits would mean nothing.


def print_plan(
    plan: SamplePlan,
    material: str,
    frequencies: Sequence[float],
    fixture: Fixture,
    methods: Sequence[MethodOutlook],
    notes: Sequence[str],
) -> None:
    """Print the lengths, what to expect of them, and what that assumes."""
    say(material)
    say(f"Bench: {_bench(frequencies, fixture)}")
    say(f"\nCut {len(plan.samples)} sample{'s' * (len(plan.samples) > 1)}")
    header = ["length", "quarter waves", "VSWR", "VSWR range", "stays in limits"]
    print_table([*header, "u(ε′) alone", "u(tan δ) alone"], map(_row, plan.samples), left=0)
    if len(frequencies) > 1:
        say(f"Quarter waves and VSWR are at {format_frequency(plan.middle_frequency)}.")
    say("\nStandard uncertainty of the result")
    rows = [
        ["as expected", number(plan.u_eps, 2), number(plan.u_tan_delta, 2)],
        ["at worst", number(plan.worst_u_eps, 2), number(plan.worst_u_tan_delta, 2)],
    ]
    print_table(["", "u(ε′)", "u(tan δ)"], rows)
    say()
    for line in _scope(plan):
        say(line)
    print_warnings(plan.warnings)
    print_titled(budget_table(plan.budget, "Expected uncertainty budget"))
    print_titled(methods_table(methods))
    print_warnings(notes, "Note")


def methods_table(methods: Sequence[MethodOutlook]) -> Table:
    rows = [
        [
            *(each.method, each.sample, number(each.u_eps, 1), number(each.u_tan_delta, 1)),
            "this plan" if each.planned else "typical",
            "" if each.resolves_loss else "loss unresolved",
        ]
        for each in methods
    ]
    title = "Methods for this material, best first"
    return Table(title, ["method", "sample", "u(ε′)", "u(tan δ)", "", ""], rows, left=2)


def _scope(plan: SamplePlan) -> Iterator[str]:
    options = plan.options
    verdict = "A single branch fits" if plan.single_branch else "Several branches may fit"
    shortest, longest, miss = (
        format_length(x or 0) for x in (options.shortest, options.longest, options.length_tolerance)
    )
    yield (
        f"{verdict} up to ε′ = {options.eps_max:g}, with ε′ off by up to "
        f"{100 * options.eps_tolerance:g} % and each cut by {miss}."
    )
    *backings, last = map(format_length, plan.short_backings)
    slid = f"{', '.join(backings)} and {last}"
    yield f"To measure the line, also read the bare short slid back by {slid}."
    yield (
        f"Lengths from {shortest} to {longest} were tried, for a VSWR from {options.vswr_min:.3g} "
        f"to {options.vswr_max:.3g} ({20 * math.log10(options.vswr_max):.3g} dB)."
    )


def _bench(frequencies: Sequence[float], fixture: Fixture) -> str:
    band = format_frequency(frequencies[0])
    if len(frequencies) > 1:
        band = f"{len(frequencies)} frequencies from {band} to {format_frequency(frequencies[-1])}"
    walls = fixture.walls if isinstance(fixture.walls, str) else f"{fixture.walls:.3g} S/m"
    walls = "" if fixture.guide.width is None else f", {walls} walls"
    return f"{fixture.guide.name} at {band}, {fixture.mount} mount{walls}"


def _row(sample: PlannedSample) -> list[str]:
    return [
        format_length(sample.length),
        f"{sample.quarter_waves:.2f}",
        _ratio(sample.vswr),
        f"{_ratio(sample.vswr_low)} to {_ratio(sample.vswr_high)}",
        "yes" if sample.within_limits else "no",
        number(sample.u_eps, 2),
        number(sample.u_tan_delta, 2),
    ]


def _ratio(vswr: float) -> str:
    if vswr >= _HIGHEST_VSWR:
        return f"over {_HIGHEST_VSWR}"
    return f"{vswr:.0f}" if "e" in f"{vswr:.3g}" else f"{vswr:.3g}"
