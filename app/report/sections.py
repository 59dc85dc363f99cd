"""The sections that give a result and its history."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ...analysis.findings import Finding
from ...analysis.quantities import format_frequency
from ...analysis.result import Result
from ...db import Amendment, Note, Run
from ..parameters import for_user
from ..plots.groups import plot_groups
from ..plots.result import (
    MOST_BARS,
    SYMBOLS,
    known_constants,
    plot_branches,
    plot_budget,
    plot_constant,
)
from ..plots.style import conditions
from ..results import notebook, tables
from ..rounding import COVERAGE_FACTOR, number
from ..terminal.output import Table, time_text
from .document import Block, Section, Text, TotalledTable
from .outlook import Outlook
from .outlook_plot import plot_curve
from .reproduce import reproducing_command, settings_text
from .subject import Subject
from .summary import BESIDE_THE_ANSWER, findings, remark

# In inches: a bar or a row of a chart, and the rest of it.
_ROW, _FRAME = 0.28, 1.2
_OF_BRANCHES = {"branch-unchecked"}


def branches(subject: Subject, result: Result) -> Section:
    blocks: list[Block] = []
    if any(point.branches for point in result.points):
        caption = "Every permittivity that each load allows alone. The answer must suit them all."
        plot = partial(plot_branches, result)
        height = min(_FRAME + 0.4 + _ROW * len(result.points), 4)
        blocks.append(subject.picture("branches", caption, lambda ax: plot(ax=ax), height))
    table = replace(tables.candidates_table(result), title="Branches that fit, each ± u")
    notes = [remark(each) for each in _notes(result) if each.code in _OF_BRANCHES]
    return Section("branches", "Branches", [*blocks, table, *notes])


def points(subject: Subject, result: Result) -> Section:
    gaps = " Gaps are ill-conditioned." if any(p.ill_conditioned for p in result.points) else ""
    blocks: list[Block] = [
        subject.picture(
            constant,
            f"{SYMBOLS[constant]} from each sample alone. Bars and bands are ±2u.{gaps}",
            lambda ax, constant=constant: plot_constant(result, constant, ax=ax),
        )
        for constant in known_constants(result)
    ]
    blocks += [
        subject.picture(
            f"groups-{constant}",
            f"{SYMBOLS[constant]} of each group. The rest of this page is of the first.",
            lambda ax, constant=constant: plot_groups(result, constant, ax=ax),
            title=conditions(None, None, subject.fixture.name, subject.band),
        )
        for constant in (known_constants(result) if result.groups else ())
    ]
    shown = [
        tables.law_table(result),
        tables.points_table(result),
        tables.classical_table(result),
        tables.perturbation_table(result),
    ]
    if blocks or any(table.rows for table in shown):
        blocks.insert(0, Text("In these tables ± is one standard uncertainty, u.", "quiet"))
    return Section("points", "The material", [*blocks, *shown])


def budget(subject: Subject, result: Result) -> Section:
    blocks: list[Block] = []
    notes = [each for each in _notes(result) if each.code not in _OF_BRANCHES]
    if result.budget:
        caption = "Where the uncertainty comes from."
        height = _FRAME + _ROW * min(len(result.budget), MOST_BARS)
        chart = subject.picture("budget", caption, lambda ax: plot_budget(result, ax=ax), height)
        blocks += [_budget_table(result), chart]
    blocks += [remark(each, "Next step.") for each in notes if each.code == "next-step"]
    blocks += [tables.corrections_table(result), tables.monte_carlo_table(result)]
    blocks += [remark(each) for each in notes if each.code != "next-step"]
    return Section("budget", "Uncertainty", blocks)


def predictions(subject: Subject, outlook: Outlook) -> Section:
    band = format_frequency(outlook.frequency) if outlook.frequency else ""
    title = conditions(subject.material, subject.temperature_c, "predicted", band)
    said = (
        "Each is in air. Its uncertainty, u or a 95 % interval, is the measured material's alone."
    )
    blocks: list[Block] = [Text(said, "quiet")] if outlook.curves else []
    blocks += [Text(for_user(text), "warning", "Warning.") for text in outlook.warnings]
    blocks += [outlook.table]
    blocks += [
        subject.picture(name, f"{curve.what}.", partial(plot_curve, curve), title=title)
        for name, curve in outlook.curves.items()
    ]
    return Section("predictions", "Predictions", blocks)


def history(run: Run, amendments: Sequence[Amendment], notes: Sequence[Note]) -> Section:
    events = [[time_text(note.time), for_user(note.text)] for note in notes]
    blocks: list[Block] = [Text(run.labels.note, "note", "Note.")] if run.labels.note else []
    blocks += [notebook.amendments_table(amendments)]
    blocks += [] if amendments else [Text("The run has not been amended.", "quiet")]
    blocks += [Table("Events", ["time (UTC)", "event"], events, left=2)]
    return Section("history", "History", blocks)


def settings(subject: Subject, db: str) -> Section:
    run, analysis = subject.run, subject.analysis
    latest = {snapshot.role: snapshot for snapshot in subject.instruments}
    devices = [[s.role, f"{s.identity} ({s.driver})", _pairs(s.settings)] for s in latest.values()]
    files = [[file["name"], file["sha256"][:16]] for file in run.setup.get("files", ())]
    chosen = [
        ["fixture", settings_text(subject.fixture)],
        ["options", settings_text((analysis or run).options)],
    ]
    blocks = [
        *_reproduction(subject, db),
        Table("Settings", ["of", "as analysed" if analysis else "as logged"], chosen, left=2),
        Table("Instruments", ["role", "identity (driver)", "settings"], devices, left=3),
        Table("Imported files", ["name", "SHA-256 begins"], files, left=2),
    ]
    return Section("settings", "To reproduce it" if analysis else "Settings", blocks)


def _notes(result: Result) -> list[Finding]:
    """Those that are not on the first screen."""
    return [x for x in findings(result) if x.severity == "note" and x.code not in BESIDE_THE_ANSWER]


def _reproduction(subject: Subject, db: str) -> Iterator[Text]:
    if (analysis := subject.analysis) is None:
        return
    yield Text(reproducing_command(subject.run, analysis, db), "command")
    said = f"Run it beside the log, with tandelta {analysis.version}. It stores nothing."
    if analysis.empty_holder:
        said += f" FILE is the sweep {analysis.empty_holder.sample!r} of the empty holder."
    if analysis.stale:
        said += " The run was amended after this analysis, so the result will differ."
    yield Text(said, "quiet")


def _budget_table(result: Result) -> Table:
    table = tables.budget_table(result.budget)
    combined = [
        math.hypot(*(getattr(line, key) or 0 for line in result.budget)) or None
        for key in tables.budget_columns(result.budget)
    ]
    totals = [
        [name, how, *(number(u and k * u, 2) for u in combined)]
        for name, how, k in (
            ("Combined, u", "root sum of squares", 1),
            ("Expanded, U", f"k = {COVERAGE_FACTOR}", COVERAGE_FACTOR),
        )
    ]
    return TotalledTable(table.title, table.header, [*table.rows, *totals], table.left, totals=2)


def _pairs(values: Mapping[str, Any], prefix: str = "") -> str:
    texts = [
        _pairs(value, f"{prefix}{key}.")
        if isinstance(value, dict)
        else f"{prefix}{key} = {format(value, '.10g') if isinstance(value, float) else value}"
        for key, value in values.items()
        if value is not None
    ]
    return ", ".join(filter(None, texts))
