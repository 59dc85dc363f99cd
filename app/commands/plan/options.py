"""The options of `tandelta plan`."""

from dataclasses import dataclass
from typing import Annotated

from ...options import option


@dataclass(frozen=True, kw_only=True)
class PlanFlags:
    """The bench, the workshop and the tolerances. None leaves the library's default."""

    frequency: Annotated[
        str | None,
        option("FREQ", "All that each sample will be read at: 94GHz, a list, 75GHz:110GHz:8."),
    ] = None
    guide: Annotated[
        str | None,
        option("GUIDE", "WR10, 22.86x10.16mm or coax. By default the standard guide.", "--guide"),
    ] = None
    resonator: Annotated[
        str | None, option("SHAPE", "In place of a guide, as for 'invert': plan a rod or slabs.")
    ] = None
    holes: Annotated[str | None, option("LENGTH", "The diameter of those in a cavity's lids.")] = (
        None
    )
    q: Annotated[float | None, option("X", "The empty resonator's unloaded Q.", "--q")] = None
    mount: Annotated[
        str | None, option("wafer|insert", "How the samples will be mounted (default wafer).")
    ] = None
    walls: Annotated[
        str | None, option("METAL", "copper (default), another metal, 2e7S/m, or perfect.")
    ] = None
    line_length: Annotated[
        str | None, option("LENGTH", "From the zero of the position scale to the reference short.")
    ] = None
    samples: Annotated[
        int | None, option("N", "How many to cut. By default the fewest that do, from 2 to 4.")
    ] = None
    shortest: Annotated[str | None, option("LENGTH", "The shortest practical sample.")] = None
    longest: Annotated[str | None, option("LENGTH", "The longest practical sample.")] = None
    vswr_min: Annotated[
        str | None, option("VSWR", "The lowest that the bench measures (default 1.2).")
    ] = None
    vswr_max: Annotated[
        str | None, option("VSWR", "The highest, as a ratio or in dB (default 30dB).")
    ] = None
    eps_tolerance: Annotated[
        str | None, option("FRACTION", "How far the real ε′ may be off, either way (default 5%).")
    ] = None
    length_tolerance: Annotated[
        str | None, option("LENGTH", "How far a cut may miss, either way (default 20um).")
    ] = None
    readings: Annotated[
        str | None,
        option(
            "scan|hand", "Probe scans (default), or by hand (default with --u-position, --u-vswr)."
        ),
    ] = None
    noise: Annotated[
        str | None, option("FRACTION", "Of each reading of a scan (default 0.3%).")
    ] = None
    eps_max: Annotated[
        float | None, option("X", "The top of the inversion's search (default 100).")
    ] = None
    assume: Annotated[
        str | None, option("ordinary|ideal", "The bench, as for 'invert' (default ordinary).")
    ] = None
