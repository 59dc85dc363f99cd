"""tandelta recalibrate"""

from pathlib import Path
from typing import Annotated

import typer

from ..options import Db, ResultOptions


def recalibrate(
    run: Annotated[int, typer.Argument(metavar="RUN", help="A run on a network analyser.")],
    bench: Annotated[Path, typer.Argument(metavar="BENCH.toml", help="Its bench file, edited.")],
    db: Db,
    output: ResultOptions,
) -> None:
    """Correct an analyser run's raw sweeps anew, as a new run.

    First mend the kit's lengths under [calibration] in the bench file, or name another run's
    standards there with reuse. No instrument is touched, and the old run stays as it is.

    Example: tandelta recalibrate 3 bench.toml --db lab.sqlite
    """
    from ...bench import InstrumentError, Operator
    from ...bench.procedures.analyser import acquisition
    from ...bench.procedures.analyser.analyser_plan import AnalyserPlan
    from ...models.errors import InputError
    from ..bench_file import read_bench_file
    from ..files import check_destinations
    from ..live.keyboard import read_line, tell
    from ..results.logged import analyse_run
    from ..results.notebook import open_log
    from ..results.text import details_command, show_result

    check_destinations([output.csv], [output.plot], inputs=[bench])
    plan, _ = read_bench_file(bench, Operator(read_line, tell))
    if not isinstance(plan, AnalyserPlan):
        raise InputError(f"{bench} is not of a holder on an analyser, so it has no standards.")
    with open_log(db) as log:
        try:
            new = acquisition.recalibrate(plan, log, run, tell)
        except InstrumentError as error:
            raise InputError(str(error)) from error
        result = analyse_run(log, new)
    source, details = plan.name or f"Run {new}", details_command(new, db)
    show_result(result, plan.fixture, output, source=source, details=details, run=new)
