"""The options of `tandelta rect`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from ...options import option


@dataclass(frozen=True, kw_only=True)
class RectOptions:
    """The guide, and what to ask of it."""

    frequency: Annotated[str, option("FREQ", "Such as 94GHz, or a range: 75GHz:110GHz:71.")]
    width: Annotated[str, option("LENGTH", "Of the core, along x, or a range.")]
    height: Annotated[str, option("LENGTH", "Of the core, along y, or a range.")]
    modes: Annotated[int, option("N", "How many modes to look for.")] = 4
    method: Annotated[
        str,
        option(
            "NAME", "full-vector, marcatili, marcatili-closed, effective-index or variational-fd."
        ),
    ] = "full-vector"
    clad_eps: Annotated[float, option("X", "The cladding's ε′.")] = 1.0
    clad_tan_delta: Annotated[float, option("X", "The cladding's loss tangent.")] = 0.0
    substrate_eps: Annotated[float | None, option("X", "Lay the core on a substrate.")] = None
    substrate_tan_delta: Annotated[float | None, option("X", "Its loss tangent (default 0).")] = (
        None
    )
    substrate_thickness: Annotated[
        str | None, option("LENGTH", "Its thickness (without end by default).")
    ] = None
    ground: Annotated[
        bool, typer.Option("--ground", help="Lay it all on metal: an image guide.")
    ] = False
    ground_metal: Annotated[
        str | None, option("METAL", "That ground: copper, brass, 2e7S/m … (default perfect).")
    ] = None
    bend_radius: Annotated[
        str | None, option("LENGTH", "To the core's centre, in the plane of the width, or a range.")
    ] = None
    loss_budget: Annotated[
        str | None, option("LOSS", "Find each mode's tightest bend for this loss in all: 10dB/m.")
    ] = None
    tolerance: Annotated[float, option("X", "full-vector: the error allowed in B.")] = 1e-5
    fd_grid: Annotated[
        str, option("N,M", "variational-fd: elements from the centre to the box and to the face.")
    ] = "15,8"
    compare: Annotated[
        bool, typer.Option("--compare", help="Add every other method, to the plot too.")
    ] = False
    band: Annotated[bool, typer.Option("--band", help="Find the single-mode band.")] = False
    plot_kind: Annotated[
        str | None,
        option(
            "KIND",
            "For a sweep dispersion, power or loss (default: all three). For one point fields "
            "(default: |E| of each mode) or components (all six of one mode).",
        ),
    ] = None
    fields_csv: Annotated[Path | None, option("FILE", "Save one mode's six fields as CSV.")] = None
    field_mode: Annotated[
        int, option("N", "That mode's place in the list, for components and --fields-csv.")
    ] = 1
