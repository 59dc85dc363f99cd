"""tandelta show"""

from typing import TYPE_CHECKING, Any

from ..options import Db, Json, RunId

if TYPE_CHECKING:
    from ...db import Analysis, Run, Sample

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
    counts = next((each for each in analyses if each.adopted), analyses[-1] if analyses else None)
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
    analysed = [_analysis_row(each, each is counts, logged) for each in analyses]
    print_titled(notebook.samples_table(samples))
    print_titled(Table("Instruments", ["role", "identity"], devices, left=2))
    print_titled(Table("Events", ["time (UTC)", "event"], events, left=2))
    print_titled(notebook.amendments_table(amendments))
    header = ["analysis", "made (UTC)", "ε′", "tan δ", "", "settings not as logged"]
    print_titled(Table("Analyses", header, analysed, left=6))
    print_warnings(warnings)


def _sample_json(sample: "Sample") -> dict[str, Any]:
    return {f"{key}_m" if key.endswith("length") else key: v for key, v in vars(sample).items()}


def _analysis_json(analysis: "Analysis", counts: bool) -> dict[str, Any]:
    own = ("id", "time", "version", "adopted", "stale", "together_with", "fixture", "options")
    found = {key: getattr(analysis.result, key) for key in _CONSTANTS}
    return {key: getattr(analysis, key) for key in own} | found | {"counts": counts}


def _analysis_row(analysis: "Analysis", counts: bool, run: "Run") -> list[str]:
    from ..rounding import plus_minus
    from ..terminal.output import time_text

    result = analysis.result
    states = {
        "adopted" if analysis.adopted else "counts": counts,
        "stale": analysis.stale,
        f"with run {', '.join(map(str, analysis.together_with))}": analysis.together_with,
    }
    changed = [
        *_differences(analysis.fixture, run.fixture),
        *_differences(analysis.options, run.options),
        *(["empty holder"] if analysis.empty_holder else []),
    ]
    return [
        *(str(analysis.id), time_text(analysis.time)),
        "several fit" if result.ambiguous else plus_minus(result.eps, result.u_eps, 4),
        plus_minus(result.tan_delta, result.u_tan_delta, 3),
        ", ".join(state for state, holds in states.items() if holds),
        ", ".join(changed),
    ]


def _differences(used: Any, logged: Any, prefix: str = "") -> list[str]:
    from ...analysis.serialization import to_json

    texts, before = [], to_json(logged)
    for key, value in to_json(used).items():
        if key == "uncertainties":
            texts += _differences(value, before[key], "u_")
        elif value != before[key]:
            texts.append(
                f"{prefix}{key} = {value.get('name') if isinstance(value, dict) else value}"
            )
    return texts
