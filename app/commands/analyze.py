"""tandelta analyze"""

from typing import Annotated

import typer

from ..options import Db, FileOptions, FixtureOptions, ResultOptions, UncertaintyOptions


def analyze(
    run: Annotated[
        list[int], typer.Argument(metavar="RUN...", help="One id or several, as 'runs' lists them.")
    ],
    db: Db,
    given: FixtureOptions,
    uncertainties: UncertaintyOptions,
    how: FileOptions,
    output: ResultOptions,
    trial: Annotated[bool, typer.Option("--trial", help="A what-if: store nothing.")] = False,
) -> None:
    """Reanalyse a logged run, or fit several together, and store the result.

    Runs may differ in guide and method; those of other materials or temperatures are kept apart.
    Options override the logged ones for this analysis alone. 'report', 'export' and --run then use
    the analysis stored last, unless one was adopted with 'amend'.

    Example: tandelta analyze 1 --db lab.sqlite --gap 5um
    """
    from ...models.errors import InputError
    from ..files import check_destinations
    from ..results.logged import analyse_runs
    from ..results.notebook import open_log
    from ..results.text import runs_text, show_result
    from ..settings import fixture_from, options_from, read_empty_holder

    runs = run  # The argument keeps its released name.
    if twice := next((each for each in runs if runs.count(each) > 1), None):
        raise InputError(f"Run {twice} is named twice, which would count its readings twice.")
    if given.plate:
        raise InputError("The plate's sweep is one of a run's readings. Give --plate to 'import'.")
    with open_log(db) as log:
        logged = [log.run(run) for run in runs]
        settings = {
            x.id: (fixture_from(given, x.fixture), options_from(given, uncertainties, x.options))
            for x in logged
        }
        check_destinations([output.csv], [output.plot], inputs=[given.empty])
        empty_holder = read_empty_holder(given.empty, how) if given.empty else None
        result, own = analyse_runs(log, settings, empty_holder, store=not trial)
    fixtures = {run: fixture for run, (fixture, _) in settings.items()}
    source = ", ".join(each.name or f"Run {each.id}" for each in logged)
    if len(runs) == 1:
        show_result(result, fixtures[runs[0]], output, source=source, run=runs[0])
        return
    each = [{"id": x, "method": own[x].method, "fixture": fixtures[x]} for x in runs]
    heading = runs_text(fixtures, own)
    show_result(result, fixtures[runs[0]], output, heading, source=source, run=runs[0], runs=each)
