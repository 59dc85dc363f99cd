"""tandelta reflection"""

from typing import Annotated, Any, cast

from ...options import FileOptions, Files, Json, option


def reflection(
    files: Files,
    how: FileOptions,
    guide: Annotated[
        str | None,
        option("GUIDE", "The line, if known: WR10, 22.86x10.16mm or coax.", "--guide"),
    ] = None,
    scale: Annotated[
        str, option("WAY", "The position scale rises toward-source or toward-short.", "--scale")
    ] = "toward-source",
    walls: Annotated[
        str, option("METAL", "copper, another metal, 2e7S/m, perfect, or measured.", "--walls")
    ] = "copper",
    line_length: Annotated[
        str | None, option("LENGTH", "From the zero of the position scale to the reference short.")
    ] = None,
    mount: Annotated[
        str | None,
        option("wafer|insert", "With insert, give Γ at each sample's face.", "--mount"),
    ] = None,
    z0: Annotated[
        float | None, option("OHMS", "The line's impedance, to give loads in ohms too.", "--z0")
    ] = None,
    as_json: Json = False,
) -> None:
    """Guide wavelength, VSWR, Γ and impedance of each load.

    Γ and the impedance are at the plane of the reference short, with the line's loss removed.

    Example: tandelta reflection loads.csv --scale toward-short --z0 50
    """
    from ....analysis.quantities import parse_guide, parse_walls
    from ....analysis.records import remarks_of
    from ....analysis.standing_wave import reflections
    from ...settings import given_quantity, read_files
    from .text import show_reflections

    records = read_files(files, how, guide)
    found = reflections(
        records,
        None if guide is None else parse_guide(guide),
        mount=cast(Any, mount and mount.casefold()),
        scale=cast(Any, scale.casefold()),
        walls=parse_walls(walls),
        line_length=given_quantity(line_length, "length", "--line-length"),
    )
    at_faces = (mount or "").casefold() == "insert"
    show_reflections(found, remarks_of(records), z0, at_faces=at_faces, as_json=as_json)
