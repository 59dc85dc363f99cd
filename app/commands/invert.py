"""tandelta invert"""

from ..options import FileOptions, Files, FixtureOptions, ResultOptions, UncertaintyOptions


def invert(
    files: Files,
    given: FixtureOptions,
    uncertainties: UncertaintyOptions,
    how: FileOptions,
    output: ResultOptions,
) -> None:
    """Find ε′ and tan δ straight from files.

    Example: tandelta invert scans.csv --guide WR10 --mount wafer
    """
    from ...analysis import inversion
    from ..files import check_destinations
    from ..results.text import show_result
    from ..settings import fixture_from, options_from, read_files

    records = read_files(files, how, given.guide, given.empty, given.plate)
    fixture, options = fixture_from(given), options_from(given, uncertainties)
    check_destinations([output.csv], [output.plot], inputs=[*files, given.empty, given.plate])
    result = inversion.invert(records, fixture, options)
    show_result(result, fixture, output)
