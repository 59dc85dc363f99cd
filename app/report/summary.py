"""The first screen: what was measured, the answer, and what limits it."""

from collections.abc import Iterator

from ...analysis.findings import Finding
from ...analysis.result import Result, with_findings
from ..parameters import for_user
from ..results import tables
from ..rounding import COVERAGE_FACTOR, temperature_text
from .document import Summary, Text
from .subject import Subject

# Notes of an error that the uncertainty may not cover, and so stand beside the answer.
BESIDE_THE_ANSWER = {"gap-effect": "Air gap.", "holes-effect": "Holes.", "hint-chose": "Branch."}
_UNSTATED = "not stated"


def summary(subject: Subject) -> Summary:
    run, result, remarks = subject.run, subject.result, []
    if any(snapshot.driver == "simulated" for snapshot in subject.instruments):
        remarks.append(Text("The readings are from the simulated bench.", "note", "Synthetic."))
    if result is None:
        return Summary(
            list(_facts(subject)), [], f"Not analysed. The run is {run.status}.", remarks
        )
    found = findings(result)
    remarks = [
        *_limits(result),
        *(remark(each, "Warning.") for each in found if each.severity == "warning"),
        *(remark(x, BESIDE_THE_ANSWER[x.code]) for x in found if x.code in BESIDE_THE_ANSWER),
        *remarks,
    ]
    answer = [] if result.ambiguous else tables.headline(result, COVERAGE_FACTOR)
    basis = tables.headline_caption(result, COVERAGE_FACTOR)
    for i, (symbol, text) in enumerate(answer):
        value, _, aside = text.partition(" (")
        answer[i] = symbol, value
        basis += f" {symbol} is an {aside[:-1]}." if aside else ""
    return Summary(list(_facts(subject)), answer, basis, remarks)


def findings(result: Result) -> tuple[Finding, ...]:
    """Also of a result that was stored before findings had codes."""
    return with_findings(result).findings


def remark(finding: Finding, label: str = "") -> Text:
    return Text(for_user(finding.message), finding.severity, label)


def _facts(subject: Subject) -> Iterator[tuple[str, str]]:
    run, result = subject.run, subject.result
    yield "Material", subject.material or _UNSTATED
    yield "Date", run.started[:10] + (", when imported" if run.kind == "import" else "")
    yield "Band", subject.band or "no readings"
    yield "Temperature", temperature_text(subject.temperature_c) or _UNSTATED
    if result:
        yield "Method", tables.fixture_text(subject.fixture, result)
    else:
        yield "Fixture", subject.fixture.name
    if run.labels.operator:
        yield "Operator", run.labels.operator


def _limits(result: Result) -> Iterator[Text]:
    """The largest source for each constant."""
    shares: dict[str, list[str]] = {}
    for key, symbol in tables.budget_columns(result.budget).items():
        variances = [(getattr(line, key) or 0) ** 2 for line in result.budget]
        if any(variances):
            line = result.budget[variances.index(max(variances))]
            source = line.source + f" ({line.assumed})" * (line.source not in line.assumed)
            share = f"{100 * max(variances) / sum(variances):.0f} % for {symbol}"
            shares.setdefault(source, []).append(share)
    if said := [f"{source}, {' and '.join(own)}" for source, own in shares.items()]:
        yield Text(f"By share of the variance: {'; '.join(said)}.", "note", "What limits it most.")
