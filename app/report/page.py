"""A logged run as a page."""

from ...db import Analysis, Log
from ..results.logged import analysis_name
from ..results.notebook import samples_table
from ..terminal.output import time_text
from . import evidence, sections
from .document import Page
from .mounting import fixture_section
from .outlook import Outlook
from .subject import Subject
from .summary import summary


def run_page(
    log: Log, run_id: int, analysis: Analysis | None, outlook: Outlook | None = None
) -> Page:
    """Of this `analysis`, or without one of the readings so far. The log is only read.

    The predictions are slow, and are shown only if their `outlook` is given.
    """
    subject = Subject.of(log, run_id, analysis)
    run, samples = subject.run, samples_table(log.samples(run_id))
    found = [fixture_section(subject, samples), evidence.readings(subject)]
    provenance = f"{run.readings} readings, {run.status}, begun {time_text(run.started)} UTC."
    if analysis:
        found += [
            sections.branches(subject, analysis.result),
            sections.points(subject, analysis.result),
            sections.budget(subject, analysis.result),
        ]
        provenance += (
            f" From {analysis_name(analysis)}, made {time_text(analysis.time)} UTC by tandelta "
            f"{analysis.version}."
        )
    found += [sections.predictions(subject, outlook)] if outlook else []
    found += [
        sections.history(run, log.amendments(run_id), log.notes(run_id)),
        sections.settings(subject, log.path.name),
    ]
    where = f"Run {run.id} of {log.path.name}"
    return Page(
        title=run.name or run.labels.material or f"Run {run.id}",
        subject=where,
        summary=summary(subject),
        sections=[section for section in found if section.rows],
        provenance=f"{where}: {provenance}",
        operator=run.labels.operator or "",
    )
