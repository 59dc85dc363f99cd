"""tandelta invert"""

from ..options import (
    CsvFile,
    FileOptions,
    Files,
    FixtureOptions,
    Json,
    PlotFile,
    UncertaintyOptions,
)


def invert(
    files: Files,
    given: FixtureOptions,
    uncertainties: UncertaintyOptions,
    how: FileOptions,
    csv: CsvFile = None,
    plot: PlotFile = None,
    as_json: Json = False,
) -> None:
    """Find ε′ and tan δ straight from files.

    Example: tandelta invert scans.csv --guide WR10 --mount wafer
    """
    from ...analysis import inversion
    from ..results.files import ResultFiles
    from ..results.text import show_result
    from ..settings import fixture_from, options_from, read_files

    records = read_files(files, how, given.empty)
    fixture, options = fixture_from(given), options_from(given, uncertainties)
    saved = ResultFiles(csv, plot, inputs=[*files, given.empty])
    result = inversion.invert(records, fixture, options)
    saved.write(result)
    show_result(result, fixture, as_json=as_json)
