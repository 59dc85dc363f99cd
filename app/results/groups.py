"""Showing the results of several materials or temperatures."""

from dataclasses import replace
from typing import Any

from ...analysis.findings import Finding
from ...analysis.groups import condition_of
from ...analysis.result import Result, with_findings
from ..rounding import UNKNOWN, temperature_text
from ..terminal.output import Table
from . import tables

_CONSTANTS = ("eps", "tan_delta", "mu", "mu_tan_delta")


def group_rows(result: Result) -> list[dict[str, Any]]:
    """One flat row for each group."""
    constants = _CONSTANTS if any(g.mu is not None for g in result.groups) else _CONSTANTS[:2]
    keys = ["material", "temperature_c", *(p + c for c in constants for p in ("", "u_")), "loss"]
    laws = [group.law.parameters if group.law else {} for group in result.groups]
    names = dict.fromkeys(name for law in laws for name in law if name not in keys)
    return [
        {key: getattr(group, key) for key in keys} | {name: law.get(name) for name in names}
        for group, law in zip(result.groups, laws, strict=True)
    ]


def groups_table(result: Result) -> Table:
    headlines = [
        {"ε′": "several fit"}
        if group.ambiguous
        else dict(tables.headline(group, brief=True))
        | {row[0]: row[1] for row in tables.law_table(group).rows}
        for group in result.groups
    ]
    symbols = list(dict.fromkeys(symbol for headline in headlines for symbol in headline))
    rows = [
        [
            *(group.material or UNKNOWN, temperature_text(group.temperature_c) or UNKNOWN),
            *(headline.get(symbol, UNKNOWN) for symbol in symbols),
        ]
        for group, headline in zip(result.groups, headlines, strict=True)
    ]
    return Table("Each analysed apart", ["material", "temperature", *symbols], rows)


def findings(result: Result) -> list[Finding]:
    """Those of all the groups. One that is not common to all names its group."""
    said = [(condition_of(group), with_findings(group).findings) for group in result.groups]
    named = (
        each
        if all(each in others for _, others in said)
        else replace(each, message=f"For {name}: {each.message}")
        for name, found in said
        for each in found
    )
    return list(dict.fromkeys(named))
