"""Analysing a logged run. Commands open the log with `tandelta.db.Log`."""

from dataclasses import replace

from ...analysis.fixture import Fixture
from ...analysis.inversion import invert
from ...analysis.options import Options
from ...analysis.records import NetworkSweep, with_empty_holder
from ...analysis.result import Result
from ...db import Analysis, Log


def analyse_run(
    log: Log,
    run: int,
    fixture: Fixture | None = None,
    options: Options | None = None,
    empty_holder: NetworkSweep | None = None,
) -> Result:
    """Analyse the run and store the result. What is not given is as the run was logged."""
    logged = log.run(run)
    fixture, options = fixture or logged.fixture, options or logged.options
    result = invert(with_empty_holder(log.records(run), empty_holder), fixture, options)
    warnings = [note.text for note in log.notes(run) if note.warning]
    if logged.status != "complete":
        warnings.append(
            f"Run {run} was not complete, and this result rests on its first {logged.readings} "
            f"readings. Finish it with: tandelta measure BENCH.toml --db FILE --resume {run}"
        )
    result = replace(result, warnings=tuple(dict.fromkeys((*warnings, *result.warnings))))
    log.add_analysis(run, fixture, options, result, empty_holder=empty_holder)
    return result


def latest_analysis(log: Log, run: int) -> Analysis:
    """The run's latest stored analysis, made now if there is none."""
    if (analysis := log.latest_analysis(run)) is None:
        analyse_run(log, run)
        return latest_analysis(log, run)
    return analysis
