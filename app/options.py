"""Options that several commands share. Quantities stay text here, so that help starts quickly.

A command takes a whole group as one parameter, annotated with the group's class.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer


def option(metavar: str, text: str, *names: str) -> Any:
    """An option whose value is shown in the help as `metavar`. A shell completes a|b as a or b."""
    words = metavar.split("|")
    complete = (lambda: words) if len(words) > 1 else None
    return typer.Option(*names, metavar=metavar, help=text, autocompletion=complete)


def with_groups(command: Callable[..., Any]) -> Callable[..., Any]:
    """Show Typer the fields of each dataclass parameter of `command` as options of their own."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def flattened(**values: Any) -> Any:
        for name, group in groups.items():
            values[name] = group(**{key: values.pop(key) for key in group.__dataclass_fields__})
        return command(**values)

    flat = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    vars(flattened)["__signature__"] = inspect.Signature(flat)
    flattened.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return flattened


Json = Annotated[bool, typer.Option("--json", help="Print one JSON object at full precision.")]
Details = Annotated[
    bool, typer.Option("--details", help="Print every table and note, not just one screen.")
]
Db = Annotated[Path, option("FILE", "The SQLite log.", "--db")]
RunId = Annotated[int, typer.Argument(metavar="RUN", help="The run's id, as 'runs' lists it.")]
Files = Annotated[
    list[Path],
    typer.Argument(metavar="FILE...", help="Tables (CSV, TSV, xlsx) or network-analyser files."),
]
ResonanceType = Annotated[
    str | None,
    option(
        "TYPE", "Of a resonance: transmission, reflection or notch; else by its shape.", "--type"
    ),
]
Thru = Annotated[
    str | None,
    option("X", "|S21| with a thru in the resonator's place: 0.874 or -1.17dB.", "--thru"),
]
Coupling = Annotated[
    str | None,
    option("under|over", "Of a resonance in reflection that has no phase.", "--coupling"),
]


@dataclass(frozen=True, kw_only=True)
class OutputOptions:
    """Where a result or a prediction goes."""

    plot: Annotated[Path | None, option("FILE", "Save a plot: .png, .svg or .pdf.")] = None
    csv: Annotated[Path | None, option("FILE", "Save the result as CSV.")] = None
    as_json: Json = False


@dataclass(frozen=True, kw_only=True)
class ResultOptions(OutputOptions):
    """Where a measured result goes, and how much of it is printed."""

    details: Details = False


@dataclass(frozen=True, kw_only=True)
class MaterialOptions:
    """Where a prediction's material comes from."""

    eps: Annotated[float | None, option("X", "The material's ε′.")] = None
    tan_delta: Annotated[
        float | None, option("X", "Its loss tangent. With --run, replaces the measured one.")
    ] = None
    material: Annotated[
        str | None,
        option(
            "NAME", "As Schweig (1982) measured it: KRS-5, KRS-6, Rexolite, Teflon.", "--material"
        ),
    ] = None
    run: Annotated[
        int | None, option("RUN", "Take the material and its uncertainty from this run.", "--run")
    ] = None
    db: Annotated[Path | None, option("FILE", "The log that holds the run.")] = None


@dataclass(frozen=True, kw_only=True)
class MagneticMaterialOptions(MaterialOptions):
    """As `MaterialOptions`, for a model that takes a permeability."""

    mu: Annotated[float | None, option("X", "With --eps: the material's μ′ (default 1).")] = None
    mu_tan_delta: Annotated[float | None, option("X", "Its magnetic loss tangent (default 0).")] = (
        None
    )


@dataclass(frozen=True, kw_only=True)
class LabelOptions:
    """What a run measured, and who did."""

    material: Annotated[str | None, option("NAME", "The material measured.", "--material")] = None
    temperature: Annotated[str | None, option("TEMP", "Its temperature, such as 23C.")] = None
    operator: Annotated[str | None, option("NAME", "Who measured it.")] = None
    note: Annotated[str | None, option("TEXT", "Anything else worth keeping.")] = None


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """How to read a file that does not say so itself."""

    columns: Annotated[
        str | None,
        option("MAP", "Lage=minimum_mm,frequency=9.4GHz; or with no header, such as Hz,DB."),
    ] = None
    encoding: Annotated[str | None, option("NAME", "The text encoding, such as cp1251.")] = None
    decimal: Annotated[str | None, option("point|comma", "The decimal mark.")] = None
    sheet: Annotated[str | None, option("NAME", "The worksheet of an xlsx file.")] = None


@dataclass(frozen=True, kw_only=True)
class UncertaintyOptions:
    """Standard uncertainties of the inputs; the budget shows the defaults."""

    u_length: Annotated[str | None, option("LENGTH", "Of each sample's length, such as 2um.")] = (
        None
    )
    u_backing: Annotated[str | None, option("LENGTH", "Of each backing.")] = None
    u_offset: Annotated[
        str | None, option("LENGTH", "Of each of --offsets, or of how a sample seats.")
    ] = None
    u_guide: Annotated[str | None, option("LENGTH", "Of the guide's width and height.")] = None
    u_frequency: Annotated[str | None, option("FREQ", "Of the frequency, such as 1MHz.")] = None
    u_scale: Annotated[str | None, option("FRACTION", "Of the position scale, such as 0.01%.")] = (
        None
    )
    u_gap: Annotated[str | None, option("LENGTH", "Of the air gap.")] = None
    u_walls: Annotated[str | None, option("FRACTION", "Of the conductivity, such as 30%.")] = None
    u_detector: Annotated[str | None, option("X", "Of the detector law's exponent.")] = None
    u_position: Annotated[str | None, option("LENGTH", "Of a position read by hand.")] = None
    u_vswr: Annotated[str | None, option("FRACTION", "Of a VSWR read by hand, such as 5%.")] = None
    u_s: Annotated[str | None, option("X", "Of each part of an S-parameter.")] = None
    u_standoff: Annotated[str | None, option("LENGTH", "Of air behind a sample.")] = None
    u_short: Annotated[str | None, option("X", "Of the short's resistance, over Z₀.")] = None
    u_mismatch: Annotated[str | None, option("X", "Of the line's own reflection.")] = None
    u_drift: Annotated[str | None, option("ANGLE", "Of the phase, between loads.")] = None
    u_slot: Annotated[str | None, option("FRACTION", "Of the wavelength in the slot.")] = None
    u_linearity: Annotated[str | None, option("X", "Of |Γ|, from the detector.")] = None
    u_scatter: Annotated[str | None, option("X", "Of each Γ, from other causes.")] = None
    u_cable: Annotated[str | None, option("ANGLE", "Of an analyser cable's phase.")] = None
    u_q: Annotated[str | None, option("FRACTION", "Of each Q, such as 1%.")] = None
    u_diameter: Annotated[str | None, option("LENGTH", "Of each rod's diameter.")] = None
    u_holes: Annotated[str | None, option("FRACTION", "Of ε − 1, from a rod's ends.")] = None
    u_incidence: Annotated[str | None, option("ANGLE", "Of the angle of incidence.")] = None
    u_beam: Annotated[str | None, option("ANGLE", "As a beam's rms divergence.")] = None
    u_level: Annotated[str | None, option("FRACTION", "Of a free-space amplitude.")] = None


@dataclass(frozen=True, kw_only=True)
class FixtureOptions:
    """The fixture and the search. None leaves the default, or what the log has."""

    guide: Annotated[
        str | None,
        option(
            "GUIDE",
            "The line: WR10, 22.86x10.16mm, coax, coax:7mm, coax:3.04x7mm or free-space.",
            "--guide",
        ),
    ] = None
    resonator: Annotated[
        str | None,
        option(
            "SHAPE",
            "In place of a guide: cylinder:90x30mm (diameter x height), box:22.86x10.16x66mm "
            "(width x height x length), or open:150mm,88mm (mirror's radius, spacing).",
        ),
    ] = None
    mount: Annotated[
        str | None,
        option(
            "wafer|insert",
            "Where the reference short stood: at the sample's front face (wafer) or its back "
            "face (insert). Needed for slotted-line tables.",
        ),
    ] = None
    scale: Annotated[
        str | None,
        option("toward-source|toward-short", "Which way the scale rises (default toward-source)."),
    ] = None
    walls: Annotated[
        str | None,
        option("METAL", "copper (default), another metal, 2e7S/m, perfect, or measured."),
    ] = None
    line_length: Annotated[
        str | None, option("LENGTH", "From the zero of the position scale to the reference short.")
    ] = None
    gap: Annotated[
        str | None,
        option(
            "LENGTH",
            "Air along a broad wall, or on each conductor of coax: 5um. For each piece: 5um,8um. "
            "On the inner and the outer conductor: 10um/30um.",
        ),
    ] = None
    gap_model: Annotated[
        str | None, option("full-wave|capacitor", "How the gap is modelled (default full-wave).")
    ] = None
    length: Annotated[
        list[str] | None,
        option(
            "LENGTH",
            "Analyser files: the sample's length, or one for each file: 2mm,3mm.",
            "--length",
        ),
    ] = None
    offsets: Annotated[
        str | None,
        option("LENGTHS", "Analyser files: the air from each port to the sample: 82mm,81mm."),
    ] = None
    backing: Annotated[
        str | None, option("LENGTH", "One-port files: the air between sample and short.")
    ] = None
    diameter: Annotated[
        list[str] | None,
        option("LENGTH", "Cavities: the rod's diameter, or one for each.", "--diameter"),
    ] = None
    holes: Annotated[
        str | None, option("LENGTH", "Cavities: the diameter of the holes in the lids, or 0mm.")
    ] = None
    resonance_type: ResonanceType = None
    thru: Thru = None
    coupling: Coupling = None
    incidence: Annotated[str | None, option("ANGLE", "From the sheet's normal (default 0deg).")] = (
        None
    )
    polarization: Annotated[
        str | None, option("te|tm", "E along the sheet (te), or tilted to it (tm).")
    ] = None
    waist: Annotated[str | None, option("LENGTH", "A focused beam's radius at the sheet.")] = None
    gate: Annotated[
        str | None, option("TIME", "The width of a time gate, such as 6ns; or none.")
    ] = None
    empty: Annotated[
        Path | None, option("FILE", "A sweep of the empty two-port holder, path or resonator.")
    ] = None
    plate: Annotated[
        Path | None, option("FILE", "A sweep of a metal plate at the sheet's face.")
    ] = None
    magnetic: Annotated[
        bool | None,
        typer.Option("--magnetic/--no-magnetic", help="Two-port files: solve for μ too."),
    ] = None
    use: Annotated[
        str | None, option("all|s21|s11", "Two-port files: fit all that was measured, or one.")
    ] = None
    eps_near: Annotated[float | None, option("X", "Take the fitting branch nearest this ε′.")] = (
        None
    )
    eps_max: Annotated[float | None, option("X", "The top of the search (default 100).")] = None
    assume: Annotated[
        str | None,
        option("ordinary|ideal", "Allow for an ordinary bench's unstated flaws (default), or not."),
    ] = None
    law: Annotated[
        str | None,
        option("LAW", "Fit debye, cole-cole, djordjevic-sarkar or conductive; or none.", "--law"),
    ] = None
    monte_carlo: Annotated[
        int | None, option("TRIALS", "Check the uncertainty by this many random trials.")
    ] = None
