"""tandelta invert"""

from typing import Annotated

from ..options import FileOptions, Files, FixtureOptions, ResultOptions, UncertaintyOptions, option


def invert(
    files: Files,
    given: FixtureOptions,
    uncertainties: UncertaintyOptions,
    how: FileOptions,
    output: ResultOptions,
    material: Annotated[
        str | None, option("NAME", "Names the material in the plot and the JSON.", "--material")
    ] = None,
) -> None:
    """Find ε′ and tan δ straight from files.

    Example: tandelta invert scans.csv --guide WR10 --mount wafer
    """
    from ...analysis import inversion
    from ..files import check_destinations
    from ..results.text import show_result
    from ..settings import fixture_from, labelled, options_from, read_files

    records = read_files(files, how, given.guide, given.empty, given.plate)
    records = labelled(records, material and material.strip(), None)
    fixture, options = fixture_from(given), options_from(given, uncertainties)
    check_destinations([output.csv], [output.plot], inputs=[*files, given.empty, given.plate])
    result = inversion.invert(records, fixture, options)
    show_result(result, fixture, output, source=", ".join(path.name for path in files))
