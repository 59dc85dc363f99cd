"""tandelta measure"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..options import Db, LabelOptions, ResultOptions, option


def measure(
    bench: Annotated[Path, typer.Argument(metavar="BENCH.toml", help="The bench file.")],
    db: Db,
    labels: LabelOptions,
    output: ResultOptions,
    resume: Annotated[int | None, option("RUN", "Finish this run, as 'runs' lists it.")] = None,
) -> None:
    """Measure on a bench, log the readings and analyse them.

    Each reading is in the log before it is shown. Progress and prompts go to standard error.
    Ctrl-C switches RF off and stops the carriage, or puts an analyser back as it was found, and
    --resume then carries on.

    Example: tandelta measure bench.toml --db lab.sqlite
    """
    from ...bench.procedures.analyser.analyser_plan import AnalyserPlan
    from ..files import check_destinations
    from ..live.measuring import acquire_file
    from ..results.logged import analyse_run
    from ..results.notebook import labels_from, open_log, overlaid
    from ..results.text import details_command, show_result
    from ..terminal.output import command_line

    check_destinations([output.csv], [output.plot], inputs=[bench])
    stated = labels_from(labels)
    run, plan = acquire_file(bench, db, resume=resume, labels=stated)
    try:
        with open_log(db) as log:
            logged = log.run(run)
            if overlaid(logged.labels, stated) != logged.labels:
                log.amend(run, labels=stated, why="Given on resuming")
            options = plan.options
            if isinstance(plan, AnalyserPlan):
                from ...bench.procedures.analyser.verification import verified

                allowances = verified(options.uncertainties, logged.options.uncertainties)
                options = replace(options, uncertainties=allowances)
            result = analyse_run(log, run, logged.fixture, options)
    except BaseException as error:
        command = command_line("analyze", run, "--db", db)
        error.add_note(f"The run is complete and logged. Analyse it with: {command}")
        raise
    source, details = logged.name or f"Run {run}", details_command(run, db)
    show_result(result, logged.fixture, output, source=source, details=details, run=run)
