"""What each section of the report says and shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ...analysis.estimation.terms import spread_out
from ...analysis.fixture import Fixture
from ...analysis.quantities import format_frequency
from ...analysis.records import HandReadings, NetworkSweep, PowerReadings, Record, Resonance, Scan
from ...analysis.result import Result
from ...analysis.serialization import to_json
from ...db import Amendment, Analysis, Note, Run, Sample, Snapshot
from ..parameters import for_user
from ..plots.result import SYMBOLS, known_constants, plot_branches, plot_budget, plot_constant
from ..plots.scan import plot_powers, plot_sweep
from ..results import notebook, tables
from ..terminal.output import Table
from .outlook import Outlook
from .pictures import Picture, picture, plot_curve, scan_picture

T = TypeVar("T")

_MOST_PICTURES = 8


@dataclass(frozen=True)
class Section:
    """Left out of the page when it has no rows, pictures or warnings."""

    anchor: str
    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()
    pictures: Sequence[Picture] = ()
    warnings: Sequence[str] = ()


def readings(records: Sequence[Record], fixture: Fixture, result: Result) -> Section:
    scans: dict[float, list[Scan]] = {}
    for record in records:
        if isinstance(record, Scan):
            scans.setdefault(record.load.frequency, []).append(record)
    others = [record for record in records if isinstance(record, NetworkSweep | PowerReadings)]
    pictures = [
        scan_picture(
            scans[frequency],
            result,
            f"Scans at {format_frequency(frequency)} with their fits. Below, the residuals: the "
            "grey band is twice the noise, and a cross marks a reading left out as an outlier.",
        )
        for frequency in _few(sorted(scans))
    ]
    pictures += [_record_picture(record, fixture, result) for record in _few(others)]
    total = len(scans) + len(others)
    cut = [f"{len(pictures)} of {total} plots are shown."] if len(pictures) < total else []
    by_hand = tables.hand_table([record for record in records if isinstance(record, HandReadings)])
    resonances = tables.resonances_table([each for each in records if isinstance(each, Resonance)])
    shown = [by_hand, resonances, tables.reflections_table(result)]
    return Section("readings", "Readings", cut, shown, pictures)


def branches(result: Result) -> Section:
    pictures = []
    if any(point.branches for point in result.points):
        caption = "Every permittivity that each load allows alone. The answer must suit them all."
        pictures.append(picture(lambda ax: plot_branches(result, ax=ax), caption))
    return Section("branches", "Branches", (), [tables.candidates_table(result)], pictures)


def points(result: Result) -> Section:
    gaps = " Gaps are ill-conditioned." if any(p.ill_conditioned for p in result.points) else ""
    pictures = [
        picture(
            lambda ax, constant=constant: plot_constant(result, constant, ax=ax),
            f"{SYMBOLS[constant]} of each sample, with its standard uncertainty u.{gaps}",
        )
        for constant in known_constants(result)
    ]
    shown = [tables.law_table(result), tables.points_table(result), tables.classical_table(result)]
    shown.append(tables.perturbation_table(result))
    return Section("points", "ε′ and tan δ against frequency", (), shown, pictures)


def corrections(result: Result) -> Section:
    text = "Each figure is the result with the correction, less the result without it."
    return Section("corrections", "Corrections", [text], [tables.corrections_table(result)])


def budget(result: Result) -> Section:
    pictures = []
    if result.budget:
        caption = "Where the uncertainty comes from."
        pictures.append(picture(lambda ax: plot_budget(result, ax=ax), caption))
    shown = [tables.budget_table(result.budget), tables.monte_carlo_table(result)]
    return Section("budget", "Uncertainty", result.notes, shown, pictures)


def predictions(outlook: Outlook) -> Section:
    text = "Each is in air, and its uncertainty is that of the measured material alone."
    pictures = [picture(partial(plot_curve, c), f"{c.what}.") for c in outlook.curves.values()]
    said = [text] if outlook.curves else []
    return Section("predictions", "Predictions", said, [outlook.table], pictures, outlook.warnings)


def history(run: Run, samples: Sequence[Sample], amendments: Sequence[Amendment]) -> Section:
    shown = [
        Table("Labels", ["label", "as amended"], notebook.label_rows(run.labels), left=2),
        notebook.samples_table(samples),
        notebook.amendments_table(amendments),
    ]
    return Section("history", "Samples and amendments", (), shown)


def settings(
    run: Run, analysis: Analysis, instruments: Sequence[Snapshot], notes: Sequence[Note]
) -> Section:
    latest = {snapshot.role: snapshot for snapshot in instruments}
    devices = [[s.role, f"{s.identity} ({s.driver})", _pairs(s.settings)] for s in latest.values()]
    chosen = [
        ["fixture", _pairs(to_json(analysis.fixture))],
        ["options", _pairs(to_json(analysis.options))],
    ]
    files = [[file["name"], file["sha256"][:16]] for file in run.setup.get("files", ())]
    events = [[note.time[11:19], for_user(note.text)] for note in notes]
    shown = [
        Table("Instruments", ["role", "identity (driver)", "settings"], devices, left=3),
        Table("Imported files", ["name", "SHA-256 begins"], files, left=2),
        Table("Analysis", ["", "settings, in SI units"], chosen, left=2),
        Table("Events", ["time (UTC)", "event"], events, left=2),
    ]
    return Section("settings", "Instruments and settings", (), shown)


def _record_picture(
    record: NetworkSweep | PowerReadings, fixture: Fixture, result: Result
) -> Picture:
    if isinstance(record, PowerReadings):
        caption = f"Readings of {record.sample}. Curves are those of the joint result."
        return picture(lambda ax: plot_powers(record, fixture, result, ax=ax), caption)
    holder = ", the empty holder" if record.empty else ""
    return picture(
        lambda ax: plot_sweep(record, ax=ax), f"S-parameters of {record.sample}{holder}."
    )


def _few(items: Sequence[T]) -> list[T]:
    return [items[index] for index in spread_out(len(items), _MOST_PICTURES)]


def _pairs(values: Mapping[str, Any], prefix: str = "") -> str:
    texts = [
        _pairs(value, f"{prefix}{key}.")
        if isinstance(value, dict)
        else f"{prefix}{key} = {format(value, '.10g') if isinstance(value, float) else value}"
        for key, value in values.items()
        if value is not None
    ]
    return ", ".join(filter(None, texts))
