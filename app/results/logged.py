"""Analysing a logged run, and finding the analysis that counts."""

from collections.abc import Mapping
from dataclasses import replace

from ...analysis import __version__
from ...analysis.findings import note, warning
from ...analysis.fixture import Fixture
from ...analysis.options import Options
from ...analysis.records import NetworkSweep, Record, with_empty_holder
from ...analysis.result import Result, with_findings
from ...analysis.together import invert_named
from ...db import Analysis, Log, LogError
from ...db.entries import now
from ...models.errors import InputError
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
    settings = {run: (fixture or logged.fixture, options or logged.options)}
    return analyse_runs(log, settings, empty_holder, store=store)[0]


def analyse_runs(
    log: Log,
    settings: Mapping[int, tuple[Fixture, Options]],
    empty_holder: NetworkSweep | None = None,
    *,
    store: bool = True,
) -> tuple[Result, dict[int, Result]]:
    """Fit runs of one material and temperature together: the whole result, and each run's own."""
    ids = {f"Run {run}": run for run in settings}
    given = {
        name: (with_empty_holder(_remarked_records(log, run), empty_holder), *settings[run])
        for name, run in ids.items()
    }
    result, of_runs = invert_named(given)
    _refuse_copies(log, {ids[name]: {ids[x] for x in of_runs[name][1]} for name in ids})
    own = {ids[name]: each for name, (each, _) in of_runs.items()}
    if not store:
        return result, own
    try:
        with log.all_or_nothing():
            for name, run in ids.items():
                how = {"together_with": sorted(ids[other] for other in of_runs[name][1])}
                log.add_analysis(run, *settings[run], own[run], empty_holder=empty_holder, **how)
    except LogError as error:
        error.add_note("'tandelta analyze --trial' gives the result without storing it.")
        raise
    for run in settings:
        if (counts := log.current_analysis(run)) and counts.adopted:
            kept = f"Run {run} still goes by its adopted analysis {counts.id}, and not by this one."
            result = with_findings(result, note("other-adopted", kept))
    return result, own


def current_analysis(log: Log, run: int) -> Analysis:
    """The run's adopted analysis, or else its latest, or else one made now.

    A log that is read-only, or of an older format, is left as it is; the id is then `NOT_STORED`.
    """
    if analysis := log.current_analysis(run):
        return stale_marked(log, run, analysis)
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


def stale_marked(log: Log, run: int, analysis: Analysis) -> Analysis:
    """The stored `analysis`, with a warning if it is stale."""
    if not analysis.stale:
        return analysis
    stale = warning("stale", stale_warning(log, run, analysis))
    return replace(analysis, result=with_findings(analysis.result, before=[stale]))


def analysis_name(analysis: Analysis) -> str:
    if analysis.id == NOT_STORED:
        return "an analysis not stored"
    others = ", ".join(map(str, analysis.together_with))
    together = f", together with run{'s' * (',' in others)} {others}" if others else ""
    return f"{'adopted ' if analysis.adopted else ''}analysis {analysis.id}{together}"


def _remarked_records(log: Log, run: int) -> list[Record]:
    """The run's records, which carry its warnings into the result."""
    logged, records = log.run(run), log.records(run)
    said = [warning("during-run", each.text) for each in log.notes(run) if each.warning]
    if logged.status != "complete":
        text = (
            f"Run {run} was not complete, and this result rests on its first {logged.readings} "
            f"readings. Finish it with: tandelta measure BENCH.toml --db FILE --resume {run}"
        )
        said.append(warning("run-incomplete", text))
    return [replace(x, remarks=(*said, *x.remarks)) for x in records] if said else records


def _refuse_copies(log: Log, partners: Mapping[int, set[int]]) -> None:
    files = {run: {x["sha256"] for x in log.run(run).setup.get("files", ())} for run in partners}
    for run, others in partners.items():
        if twin := next((x for x in sorted(others) if files[run] and files[x] == files[run]), None):
            raise InputError(
                f"Runs {run} and {twin} were imported from the same files, and together would "
                "count those readings twice. Leave one out."
            )
