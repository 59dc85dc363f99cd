"""tandelta show"""

from typing import TYPE_CHECKING, Any

from ..options import Db, Json, RunId

if TYPE_CHECKING:
    from ...db import Analysis, Sample

_CONSTANTS = ("eps", "u_eps", "tan_delta", "u_tan_delta")


def show(run: RunId, db: Db, as_json: Json = False) -> None:
    """Show one run whole: its labels, samples, amendments and analyses.

    Example: tandelta show 1 --db lab.sqlite
    """
    from ..parameters import for_user
    from ..results import notebook
    from ..terminal.output import Table, print_json, print_titled, print_warnings, say, time_text

    with notebook.open_log(db) as log:
        logged, samples, amendments = log.run(run), log.samples(run), log.amendments(run)
        analyses, instruments, notes = log.analyses(run), log.instruments(run), log.notes(run)
    counts = notebook.that_counts(analyses)
    warnings = [notebook.stale_warning(log, run, counts)] if counts and counts.stale else []
    if as_json:
        whole = {
            **notebook.run_json(logged),
            "fixture": logged.fixture,
            "options": logged.options,
            "samples": [_sample_json(sample) for sample in samples],
            "amendments": amendments,
            "analyses": [_analysis_json(each, each is counts) for each in analyses],
            "instruments": instruments,
            "events": [vars(note) | {"text": for_user(note.text)} for note in notes],
            "warnings": warnings,
        }
        print_json(whole)
        return
    say(f"Run {run}: {logged.name!r}" if logged.name else f"Run {run}")
    say(
        f"{logged.readings} readings in {logged.fixture.name}, {logged.status}, "
        f"begun {time_text(logged.started)} UTC"
    )
    for name, text in notebook.label_rows(logged.labels):
        say(f"  {name:<13}{text}".replace("\n", f"\n{'':15}"))
    devices = [[role, name] for role, name in {s.role: s.identity for s in instruments}.items()]
    events = [[time_text(note.time), for_user(note.text)] for note in notes]
    print_titled(notebook.samples_table(samples))
    print_titled(Table("Instruments", ["role", "identity"], devices, left=2))
    print_titled(Table("Events", ["time (UTC)", "event"], events, left=2))
    print_titled(notebook.amendments_table(amendments))
    print_titled(notebook.analyses_table(logged, analyses))
    print_warnings(warnings)


def _sample_json(sample: "Sample") -> dict[str, Any]:
    return {f"{key}_m" if key.endswith("length") else key: v for key, v in vars(sample).items()}


def _analysis_json(analysis: "Analysis", counts: bool) -> dict[str, Any]:
    own = ("id", "time", "version", "adopted", "stale", "together_with", "fixture", "options")
    found = {key: getattr(analysis.result, key) for key in _CONSTANTS}
    return {key: getattr(analysis, key) for key in own} | found | {"counts": counts}
