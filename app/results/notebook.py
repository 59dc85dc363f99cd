"""A run's labels and history, as options give them and as people read them. No SciPy is loaded."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...analysis.quantities import format_length, parse_temperature
from ...analysis.serialization import to_json
from ...db import Amendment, Analysis, Labels, Log, Run, Sample
from ..options import LabelOptions
from ..rounding import UNKNOWN, plus_minus, temperature_text
from ..terminal.characters import printable
from ..terminal.output import Table, command_line, time_text


@contextmanager
def open_log(path: Path, *, create: bool = False) -> Iterator[Log]:
    """The log, whose notices go to standard error once it is closed."""
    log = Log(path, create=create)
    try:
        with log:
            yield log
    finally:
        for notice in log.notices:
            print(printable(f"Note: {notice}"), file=sys.stderr)


def labels_from(given: LabelOptions) -> Labels:
    degrees = given.temperature
    return Labels(
        material=given.material and given.material.strip(),
        temperature_c=None if degrees is None else parse_temperature(degrees, "--temperature"),
        operator=given.operator and given.operator.strip(),
        note=given.note,
    )


def overlaid(labels: Labels, newer: Labels) -> Labels:
    """`labels`, with those that `newer` states in their place."""
    return Labels(**asdict(labels) | {k: v for k, v in asdict(newer).items() if v is not None})


def run_json(run: Run) -> dict[str, Any]:
    keys = ("id", "status", "readings", "name", "kind", "started", "ended")
    return {key: getattr(run, key) for key in keys} | asdict(run.labels)


def label_rows(labels: Labels) -> list[list[str]]:
    """Those that are stated, each with its name."""
    texts = {"material": labels.material, "temperature": temperature_text(labels.temperature_c)}
    texts |= {"operator": labels.operator, "note": labels.note}
    return [[name, text] for name, text in texts.items() if text]


def samples_table(samples: Sequence[Sample]) -> Table:
    def length(metres: float | None) -> str:
        return UNKNOWN if metres is None else format_length(metres)

    def remarks(sample: Sample) -> Iterator[str]:
        if sample.length != sample.entered_length:
            yield f"entered as {length(sample.entered_length)}"
        if sample.excluded:
            yield "excluded"

    rows = [[s.name, length(s.length), ", ".join(remarks(s)), str(s.readings)] for s in samples]
    return Table("Samples", ["sample", "length", "", "readings"], rows, left=3)


def amendments_table(amendments: Sequence[Amendment]) -> Table:
    rows = [
        [str(each.id), time_text(each.time), amendment_text(each), each.why or UNKNOWN]
        for each in amendments
    ]
    return Table("Amendments", ["amendment", "made (UTC)", "change", "why"], rows, left=4)


def amendment_text(amendment: Amendment) -> str:
    """Such as "length of 'B': 13.4 mm, was 12.4 mm"."""

    def shown(value: Any) -> str:
        if value in (None, ""):
            return "blank"
        return {"length": format_length, "temperature_c": temperature_text}.get(what, repr)(value)

    what, sample = amendment.what, amendment.sample
    if what in ("exclude", "include"):
        text = f"{what} {sample!r}"
    elif what in ("adopt", "undo"):
        text = f"{what} {'analysis' if what == 'adopt' else 'amendment'} {amendment.value}"
    else:
        subject = what.removesuffix("_c") if sample is None else f"{what} of {sample!r}"
        text = f"{subject}: {shown(amendment.value)}, was {shown(amendment.was)}"
    return f"{text} (undone)" if amendment.undone else text


def stale_warning(log: Log, run: int, analysis: Analysis) -> str:
    redo = command_line("analyze", *sorted((run, *analysis.together_with)), "--db", log.path)
    then = ", and adopt the new one" if analysis.adopted else ""
    what = "a length, a material or a temperature" if analysis.together_with else "a length"
    return (
        f"Analysis {analysis.id} is stale: it was made before {what} was amended, or a sample "
        f"excluded or included. Analyse again, with any flags that it had{then}: {redo}"
    )


def that_counts(analyses: Sequence[Analysis]) -> Analysis | None:
    """The adopted one, or else the latest."""
    return next((each for each in analyses if each.adopted), analyses[-1] if analyses else None)


def analyses_table(run: Run, analyses: Sequence[Analysis]) -> Table:
    counts = that_counts(analyses)
    header = ["analysis", "made (UTC)", "ε′", "tan δ", "", "settings not as logged"]
    rows = [_analysis_row(each, each is counts, run) for each in analyses]
    return Table("Analyses", header, rows, left=6)


def _analysis_row(analysis: Analysis, counts: bool, run: Run) -> list[str]:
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
    texts, before = [], to_json(logged)
    for key, value in to_json(used).items():
        if key == "uncertainties":
            texts += _differences(value, before[key], "u_")
        elif value != before[key]:
            texts.append(
                f"{prefix}{key} = {value.get('name') if isinstance(value, dict) else value}"
            )
    return texts
