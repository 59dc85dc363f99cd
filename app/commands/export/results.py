"""The files made from an analysis: its results, and its material for a field solver."""

from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from ....analysis.prediction.measured_material import MeasuredMaterial
from ....analysis.quantities import parse_quantities
from ....analysis.result import Result
from ....analysis.serialization import to_json
from ....analysis.writers.material import cst_text, hfss_text, is_magnetic, material_sheet
from ....analysis.writers.results import result_sheets, results_sheet
from ....analysis.writers.table import Sheet, csv_text, sheet_of
from ....analysis.writers.workbook import workbook_bytes
from ....db import Analysis, Log
from ...parameters import for_user
from ...results.notebook import amendments_table
from ...results.text import result_json
from ...terminal.output import json_text

_SOLVER_TABLES = {".tab": hfss_text, ".txt": cst_text}
# A solver fits a few poles to the table, so more rows would only carry noise.
_MOST_ROWS = 201
# HFSS's manual asks for this many.
_FEWEST_ROWS = 5


def table_file(sheet: Sheet, out: Path, title: str) -> str | bytes:
    """One table, as CSV or as a workbook."""
    is_csv = out.suffix.casefold() == ".csv"
    return csv_text(*sheet) if is_csv else workbook_bytes({title.capitalize(): sheet})


def results_file(log: Log, run: int, analysis: Analysis, out: Path) -> str | bytes:
    logged, suffix = log.run(run), out.suffix.casefold()
    labels = {key: value for key, value in asdict(logged.labels).items() if value is not None}
    if suffix == ".json":
        return json_text({"run": run, **result_json(analysis.result, analysis.fixture), **labels})
    spelled = {k: tuple(map(for_user, getattr(analysis.result, k))) for k in ("warnings", "notes")}
    result = replace(analysis.result, **spelled)
    if suffix == ".csv":
        return csv_text(*results_sheet(result, labels))
    about = {"run": run, "name": logged.name, **labels, "analysis": analysis.id or None}
    made = {"time": analysis.time, "version": analysis.version}
    made |= to_json({"fixture": analysis.fixture, "options": analysis.options})
    names, (values,) = sheet_of([made])
    sheets = result_sheets(result, about)
    sheets["Settings"] = ["setting", "value"], list(zip(names, values, strict=True))
    if (amendments := amendments_table(log.amendments(run))).rows:
        sheets["Amendments"] = amendments.header, amendments.rows
    return workbook_bytes(sheets)


def material_files(
    result: Result, out: Path, frequency: str | None, tan_delta: float | None
) -> tuple[dict[Path, str | bytes], list[str]]:
    """The material as predictions use it, and what to know before relying on the table."""
    material = MeasuredMaterial(result, tan_delta=tan_delta)
    if frequency is None:
        usable = [point for point in result.points if not point.ill_conditioned] or result.points
        frequencies = np.unique([point.frequency for point in usable])
        rows = np.linspace(0, len(frequencies) - 1, min(len(frequencies), _MOST_ROWS))
        frequencies = frequencies[rows.round().astype(int)]
    else:
        frequencies = np.unique(parse_quantities(frequency, "frequency", "--frequency"))
    spectrum = [(each, material.at(each)) for each in frequencies.tolist()]
    warnings = list(material.warnings(frequencies))
    if (text := _SOLVER_TABLES.get(out.suffix.casefold())) is None:
        return {out: table_file(material_sheet(spectrum), out, "material")}, warnings
    files: dict[Path, str | bytes] = {out: text(spectrum)}
    if is_magnetic(spectrum):
        files[out.with_stem(f"{out.stem}-mu")] = text(spectrum, mu=True)
    if len(spectrum) < _FEWEST_ROWS:
        warnings.append(
            f"The table has {len(spectrum)} row(s), too few for a solver to fit a dispersion "
            "model. Enter the material there as a constant, or give a range with --frequency."
        )
    if text is hfss_text and any(each.eps < 1 for _, each in spectrum):
        warnings.append("The table has an ε′ below 1, which HFSS does not take.")
    return files, warnings
