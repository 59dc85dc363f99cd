"""What `tandelta resonance` prints and saves."""

from collections.abc import Sequence
from typing import Any

from ....analysis.findings import Finding
from ....analysis.records import NetworkSweep
from ....analysis.resonance import ResonanceFit
from ...files import save_figure, write_csv
from ...options import OutputOptions
from ...rounding import plus_minus
from ...terminal.output import print_json, print_table, print_warnings, say

_HEADER = ("sweep", "type", "frequency (GHz)", "loaded Q", "unloaded Q", "diameter")
_FIGURES = ("q_loaded", "u_q_loaded", "q_unloaded", "u_q_unloaded", "diameter", "points")


def show_resonances(
    fitted: Sequence[tuple[NetworkSweep, list[ResonanceFit]]],
    remarks: Sequence[Finding],
    output: OutputOptions,
) -> None:
    """Save and print the resonances of each sweep, with the reader's `remarks`."""
    named = [(sweep.sample, fit) for sweep, fits in fitted for fit in fits]
    findings = list(dict.fromkeys([*remarks, *(x for _, fit in named for x in fit.findings)]))
    warnings, notes = (
        [x.message for x in findings if x.severity == s] for s in ("warning", "note")
    )
    rows = [_json(*each) for each in named]
    if output.csv:
        write_csv(output.csv, rows)
    if output.plot:
        from ...plots.resonance import resonances_figure

        save_figure(resonances_figure(fitted), output.plot)
    if output.as_json:
        print_json({"resonances": rows, "findings": findings, "warnings": warnings, "notes": notes})
        return
    print_table(_HEADER, [_cells(*each) for each in named], left=2)
    say("\n± is one standard uncertainty. The diameter is the circle's, which gives the coupling.")
    print_warnings(warnings)
    print_warnings(notes, "Note")


def _json(name: str, fit: ResonanceFit) -> dict[str, Any]:
    place = {"frequency_hz": fit.frequency, "u_frequency_hz": fit.u_frequency}
    return {"sample": name, "type": fit.type, **place, **{x: getattr(fit, x) for x in _FIGURES}}


def _cells(name: str, fit: ResonanceFit) -> list[str]:
    return [
        *(name, fit.type, plus_minus(fit.frequency / 1e9, fit.u_frequency / 1e9, 10)),
        *(plus_minus(fit.q_loaded, fit.u_q_loaded), plus_minus(fit.q_unloaded, fit.u_q_unloaded)),
        f"{fit.diameter:.4g}",
    ]
