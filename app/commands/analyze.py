"""tandelta analyze"""

from typing import Annotated

import typer

from ..options import Db, FileOptions, FixtureOptions, OutputOptions, RunId, UncertaintyOptions


def analyze(
    run: RunId,
    db: Db,
    given: FixtureOptions,
    uncertainties: UncertaintyOptions,
    how: FileOptions,
    output: OutputOptions,
    trial: Annotated[bool, typer.Option("--trial", help="A what-if: store nothing.")] = False,
) -> None:
    """Reanalyse a logged run, and store the result.

    Options override the logged ones for this analysis alone. 'report', 'export' and --run then use
    the analysis stored last, unless one was adopted with 'amend'.

    Example: tandelta analyze 1 --db lab.sqlite --gap 5um
    """
    from ..files import check_destinations
    from ..results.logged import analyse_run
    from ..results.notebook import open_log
    from ..results.text import show_result
    from ..settings import fixture_from, options_from, read_empty_holder

    with open_log(db) as log:
        logged = log.run(run)
        fixture = fixture_from(given, logged.fixture)
        options = options_from(given, uncertainties, logged.options)
        check_destinations([output.csv], [output.plot], inputs=[given.empty])
        empty_holder = read_empty_holder(given.empty, how) if given.empty else None
        result = analyse_run(log, run, fixture, options, empty_holder, store=not trial)
    show_result(result, fixture, output, run=run)
