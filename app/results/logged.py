"""Analysing a logged run, and finding the analysis that counts."""

from dataclasses import replace

from ...analysis import __version__
from ...analysis.fixture import Fixture
from ...analysis.inversion import invert
from ...analysis.options import Options
from ...analysis.records import NetworkSweep, with_empty_holder
from ...analysis.result import Result
from ...db import Analysis, Log, LogError
from ...db.entries import now
from .notebook import stale_warning

NOT_STORED = 0


def analyse_run(
    log: Log,
    run: int,
    fixture: Fixture | None = None,
    options: Options | None = None,
    empty_holder: NetworkSweep | None = None,
    *,
    store: bool = True,
) -> Result:
    """Analyse the run as amended. What is not given is as the run was logged."""
    logged = log.run(run)
    fixture, options = fixture or logged.fixture, options or logged.options
    result = invert(with_empty_holder(log.records(run), empty_holder), fixture, options)
    warnings = [note.text for note in log.notes(run) if note.warning]
    if logged.status != "complete":
        warnings.append(
            f"Run {run} was not complete, and this result rests on its first {logged.readings} "
            f"readings. Finish it with: tandelta measure BENCH.toml --db FILE --resume {run}"
        )
    result = _warned(result, warnings)
    if store:
        try:
            log.add_analysis(run, fixture, options, result, empty_holder=empty_holder)
        except LogError as error:
            error.add_note("'tandelta analyze --trial' gives the result without storing it.")
            raise
        if (counts := log.current_analysis(run)) and counts.adopted:
            kept = f"Run {run} still goes by its adopted analysis {counts.id}, and not by this one."
            result = replace(result, notes=(*result.notes, kept))
    return result


def current_analysis(log: Log, run: int) -> Analysis:
    """The run's adopted analysis, or else its latest, or else one made now.

    A log that is read-only, or of an older format, is left as it is; the id is then `NOT_STORED`.
    """
    if analysis := log.current_analysis(run):
        stale = [stale_warning(log, run, analysis)] if analysis.stale else []
        return replace(analysis, result=_warned(analysis.result, stale))
    result, logged = analyse_run(log, run, store=log.writable), log.run(run)
    return log.current_analysis(run) or Analysis(
        id=NOT_STORED,
        time=now(),
        version=__version__,
        fixture=logged.fixture,
        options=logged.options,
        empty_holder=None,
        result=result,
    )


def analysis_name(analysis: Analysis) -> str:
    if analysis.id == NOT_STORED:
        return "an analysis not stored"
    return f"{'adopted ' if analysis.adopted else ''}analysis {analysis.id}"


def _warned(result: Result, warnings: list[str]) -> Result:
    return replace(result, warnings=tuple(dict.fromkeys((*warnings, *result.warnings))))
