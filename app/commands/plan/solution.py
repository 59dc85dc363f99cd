"""The steps of the `plan` command."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import Any

from ....analysis.fixture import Fixture
from ....analysis.options import Uncertainties
from ....analysis.planning import PlanOptions, SamplePlan, plan_samples
from ....analysis.planning.methods import suitable_methods
from ....analysis.quantities import format_frequency, parse_quantities, parse_quantity
from ....analysis.serialization import to_json
from ....models.errors import InputError, require_positive
from ....models.material import Material
from ....models.metal_guide import Guide
from ...files import check_destinations, save_figure, write_csv
from ...options import FixtureOptions, MaterialOptions, OutputOptions, UncertaintyOptions
from ...prediction.material import open_material
from ...rounding import band_text
from ...settings import fixture_from, uncertainties_from
from ...sweep import Row, require_few_points, rows_of
from ...terminal.output import print_json
from .options import PlanFlags
from .text import print_plan

_MOST_FREQUENCIES = 2000
# Nearer to its cutoff than this, a guide is too lossy and dispersive to choose unasked.
_CLEAR_OF_CUTOFF = 1.1
_KINDS = {
    "shortest": "length",
    "longest": "length",
    "length_tolerance": "length",
    "eps_tolerance": "fraction",
    "noise": "fraction",
}


def run(
    named: MaterialOptions,
    flags: PlanFlags,
    uncertainties: UncertaintyOptions,
    output: OutputOptions,
) -> None:
    """Make the plan, save what was asked for, and print it."""
    if flags.frequency is None:
        raise InputError("Give `frequency`, such as 94GHz: a plan is for one, or for a band.")
    if flags.holes is not None or flags.q is not None:
        raise InputError("`holes` and `q` need `resonator`.")
    frequencies = sorted(set(parse_quantities(flags.frequency, "frequency", "--frequency")))
    require_positive("frequency", frequencies)
    require_few_points({"frequency_hz": tuple(frequencies)}, _MOST_FREQUENCIES)
    options = _options(flags, uncertainties)
    check_destinations([output.csv], [output.plot])
    source, middle = open_material(named), frequencies[(len(frequencies) - 1) // 2]
    material = source.at(middle)
    suited = ", ".join(each.method for each in suitable_methods(material, middle))
    advice = f" The methods that suit this material there are, best first: {suited}." * bool(suited)
    fixture = _fixture(flags, frequencies, advice)
    plan = plan_samples(material, frequencies, fixture, options)
    plan = replace(plan, warnings=(*source.warnings, *plan.warnings))
    notes = list(_notes(flags, fixture, source.dispersive and len(frequencies) > 1))
    methods = suitable_methods(material, middle, ("slotted-line", plan.u_eps, plan.u_tan_delta))
    if output.csv:
        write_csv(output.csv, _rows(plan))
    if output.plot:
        from ...plots.plan import plan_figure

        about = f"Plan in {fixture.name}, {band_text(frequencies)}"
        save_figure(plan_figure(plan, source.describe(middle), about), output.plot)
    if output.as_json:
        print_json(
            {**_payload(plan, material, frequencies, fixture), "methods": methods, "notes": notes}
        )
    else:
        print_plan(plan, source.describe(middle), frequencies, fixture, methods, notes)


def _fixture(flags: PlanFlags, frequencies: Sequence[float], advice: str) -> Fixture:
    """If there is no line to plan for, the error ends with the `advice`."""
    if (flags.walls or "").strip().casefold() == "measured":
        raise InputError(
            "A plan has no readings to measure the walls by. Name a metal or a number."
        )
    return fixture_from(
        FixtureOptions(
            guide=_standard_guide(frequencies, advice).name if flags.guide is None else flags.guide,
            mount="wafer" if flags.mount is None else flags.mount,
            walls=flags.walls,
            line_length=flags.line_length,
        )
    )


def _standard_guide(frequencies: Sequence[float], advice: str) -> Guide:
    low, high = frequencies[0], frequencies[-1]
    guide = Guide.standard_for(math.sqrt(low * high))
    if guide is None or not _carries(guide, low, high):
        band = " to ".join(dict.fromkeys(map(format_frequency, (low, high))))
        raise InputError(
            f"No standard guide carries {band}. Name the line with --guide, such as "
            f"22.86x10.16mm or coax.{advice}"
        )
    return guide


def _carries(guide: Guide, low: float, high: float) -> bool:
    return low >= _CLEAR_OF_CUTOFF * guide.cutoff_frequency and high <= guide.next_cutoff_frequency


def _options(flags: PlanFlags, uncertainties: UncertaintyOptions) -> PlanOptions:
    stated = uncertainties_from(uncertainties, Uncertainties())
    by_hand = stated.position is not None or stated.vswr is not None
    given: dict[str, Any] = {"uncertainties": stated, "readings": "hand" if by_hand else "scan"}
    for name in (each.name for each in fields(PlanOptions)):
        value, flag = getattr(flags, name, None), "--" + name.replace("_", "-")
        if value is None:
            continue
        if name in _KINDS:
            value = parse_quantity(value, _KINDS[name], flag)
        elif name.startswith("vswr"):
            value = _vswr(value, flag)
        given[name] = value.casefold() if isinstance(value, str) else value
    return PlanOptions(**given)


def _vswr(text: str, flag: str) -> float:
    """From a voltage ratio, or a level such as "30dB"."""
    try:
        if text.strip().casefold().endswith("db"):
            return 10 ** (parse_quantity(text, "level", flag) / 20)
        return float(text)
    except (ValueError, OverflowError):
        raise InputError(
            f"{flag} is {text!r}, which is not a VSWR. Write it like 1.2 or 30dB."
        ) from None


def _notes(flags: PlanFlags, fixture: Fixture, dispersive: bool) -> Iterator[str]:
    if flags.guide is None:
        yield f"No --guide was given, so this is for the standard guide, {fixture.guide.name}."
    if flags.mount is None:
        yield "No --mount was given, so this is for wafers, not inserts."
    if dispersive:
        yield "The material is dispersive, but is taken as it is at the middle frequency."


def _payload(
    plan: SamplePlan, material: Material, frequencies: Sequence[float], fixture: Fixture
) -> Row:
    return {
        "eps": material.eps,
        "tan_delta": material.tan_delta,
        "frequencies_hz": frequencies,
        "guide": fixture.guide.name,
        "lengths_m": plan.lengths,
        **{key: value for key, value in to_json(plan).items() if key != "curve"},
        "fixture": fixture,
    }


def _rows(plan: SamplePlan) -> list[Row]:
    curve = plan.curve
    columns = {"length_m": curve.length, "vswr": curve.vswr}
    columns |= {"u_eps": curve.u_eps, "u_tan_delta": curve.u_tan_delta}
    rows = rows_of({key: column.tolist() for key, column in columns.items()})
    return [{**row, "recommended": int(row["length_m"] in plan.lengths)} for row in rows]
