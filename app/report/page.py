"""One HTML page for a run, which needs no network."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...db import Analysis, Log
from ..parameters import for_user
from ..results import tables
from ..results.logged import analysis_name
from ..results.notebook import temperature_text
from ..terminal.output import time_text
from . import sections
from .outlook import Outlook


def report_page(log: Log, run_id: int, analysis: Analysis, outlook: Outlook) -> str:
    """The report of this `analysis` of the run."""
    run, result = log.run(run_id), analysis.result
    records = log.records(run_id, analysis=analysis.id or None)
    records += filter(None, [analysis.empty_holder])
    instruments = log.instruments(run_id)
    simulated = any(snapshot.driver == "simulated" for snapshot in instruments)
    condition = filter(None, (run.labels.material, temperature_text(run.labels.temperature_c)))
    about = filter(None, (" at ".join(condition), tables.fixture_text(analysis.fixture, result)))
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    environment.filters["for_user"] = for_user
    return environment.get_template("page.html.jinja").render(
        title=run.name or f"Run {run.id}",
        subtitle=f"{'. '.join(about)}."
        + (" The readings are synthetic, from the simulated bench." if simulated else ""),
        headline=[] if result.ambiguous else tables.headline(result),
        caption=tables.headline_caption(result),
        result_warnings=result.warnings,
        sections=[
            sections.readings(records, analysis.fixture, result),
            sections.branches(result),
            sections.points(result),
            sections.corrections(result),
            sections.budget(result),
            sections.predictions(outlook),
            sections.history(run, log.samples(run_id), log.amendments(run_id)),
            sections.settings(run, analysis, instruments, log.notes(run_id)),
        ],
        footer=f"Run {run.id} of {log.path.name}: {run.readings} readings, {run.status}, begun "
        f"{time_text(run.started)} UTC. From {analysis_name(analysis)}, made "
        f"{time_text(analysis.time)} UTC by tandelta {analysis.version}.",
    )
