"""The demo: bench, log, permittivity, predictions and report."""

import tempfile
from dataclasses import replace
from pathlib import Path

from ....analysis.result import Result
from ....bench import Sample
from ....db import Log
from ....models.errors import InputError
from ....simulators import Setup
from ....simulators.analysers import AnalyserSetup
from ...files import check_destination
from ...live.measuring import acquire_file
from ...live.simulation import refusing_bad_values, simulated_analyser, simulated_bench
from ...report.outlook import Geometry, outlook
from ...report.page import run_page
from ...report.saving import save_report
from ...results.logged import current_analysis
from ...results.screen import screen
from ...results.tables import headline
from ...results.text import details_command, print_details, result_json
from ...terminal.output import paragraph, print_json, print_warnings, say, table_lines

# Three of the wafers in Table I of Schweig (1982).
_WAFERS = tuple(
    Sample(name=f"wafer {number}", length=length)
    for number, length in enumerate((0.942e-3, 0.686e-3, 0.414e-3), 1)
)
_NAME = "Three KRS-5 wafers on the simulated bench"
_FREQUENCIES = (94.75e9,)
# In 7 mm coax the doubt about an air gap would leave the ε′ of KRS-5 uncertain by a fifth.
_COAX_MATERIAL = {"eps": 4.4, "tan_delta": 0.02}


def demonstrate(folder: Path, analyser: str | None, *, details: bool, as_json: bool) -> None:
    """Run the demo, adding its run to the log in `folder`."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --out a folder.")
    with refusing_bad_values():
        truth = Setup() if analyser is None else _analyser(analyser.casefold())
    folder.mkdir(parents=True, exist_ok=True)
    db, page = folder / "lab.sqlite", folder / "report.html"
    check_destination(page)
    run = _measure(truth, db)
    with Log(db) as log:
        analysis = current_analysis(log, run)
        predicted = outlook(analysis.result, Geometry())
        save_report(run_page(log, run, analysis, predicted), page)
    if as_json:
        known = {"eps": truth.eps, "tan_delta": truth.tan_delta}
        extra = {
            "truth": known,
            "predictions": predicted.as_json(),
            "log": str(db),
            "report": str(page),
        }
        print_json({"run": run, **result_json(analysis.result, analysis.fixture), **extra})
        return
    result, table = analysis.result, predicted.table
    answer = [*_beside_truth(result, truth), "", f"{table.title}:"]
    answer += [line for row in table.rows for line in paragraph(f"  {': '.join(row)}", " " * 4)]
    last = [f"Report: {page}"]
    if details:
        print_details(result, _name(truth))
        say("\n".join(("", *answer)))
        print_warnings(predicted.warnings)
        say("\n".join(("", f"Log:    {db}", *last)))
        return
    more = {"answer": answer, "warnings": predicted.warnings, "last": last}
    say("\n".join(screen(_name(truth), result, details_command(run, db), **more)))


def _analyser(model: str) -> AnalyserSetup:
    setup = AnalyserSetup(model=model)
    return replace(setup, **_COAX_MATERIAL) if setup.tube.coaxial else setup


def _measure(truth: Setup | AnalyserSetup, db: Path) -> int:
    with tempfile.TemporaryDirectory() as scratch:
        bench = Path(scratch, "bench.toml")
        if isinstance(truth, AnalyserSetup):
            serving = simulated_analyser(bench, truth, name=_name(truth))
        else:
            serving = simulated_bench(
                bench, truth, samples=_WAFERS, frequencies=_FREQUENCIES, name=_NAME
            )
        with serving:
            try:
                return acquire_file(bench, db, each_reading=False)[0]
            except BaseException as error:
                error.__notes__ = []  # They say how to resume, but this bench ends with the demo.
                raise


def _name(truth: Setup | AnalyserSetup) -> str:
    if isinstance(truth, Setup):
        return f"{_NAME}, in WR-10"
    return (
        f"Two pieces of {'FR-4' if truth.tube.coaxial else 'KRS-5'} on the simulated {truth.model}"
    )


def _beside_truth(result: Result, truth: Setup | AnalyserSetup) -> list[str]:
    known = (truth.eps, truth.tan_delta)
    rows = [[*line, f"{value:g}"] for line, value in zip(headline(result), known, strict=True)]
    return table_lines(["", "measured ± u", "simulator's truth"], rows)
