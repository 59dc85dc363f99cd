"""A result as tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..result import Result
from ..serialization import to_json
from .table import Sheet, sheet_of

_COLUMNS = (
    *("kind", "sample", "frequency_hz", "length_m", "backing_m"),
    *("eps", "u_eps", "tan_delta", "u_tan_delta", "correlation"),
)
_MAGNETIC = ("mu", "u_mu", "mu_tan_delta", "u_mu_tan_delta")
_REMARKS = ("ill_conditioned", "loss", "dispersive", "warnings")


def results_sheet(result: Result, labels: Mapping[str, Any]) -> Sheet:
    """The joint result with its warnings, law and `labels`, rival candidates, then each point."""
    joint = to_json(result) | {"kind": "joint", "warnings": " ".join(result.warnings) or None}
    rivals = joint["candidates"] if len(result.candidates) > 1 else []
    law = {"law": result.law.name, **result.law.parameters} if result.law else {}
    labels = {key: value for key, value in law.items() if key not in _MAGNETIC} | dict(labels)
    rows = [
        joint | labels,
        *(candidate | {"kind": "candidate"} for candidate in rivals),
        *(point | {"kind": "point"} for point in joint["points"]),
    ]
    magnetic = any(row["mu"] is not None for row in rows)
    header = [*_COLUMNS, *(_MAGNETIC if magnetic else ()), *_REMARKS, *labels]
    return header, [[row.get(key) for key in header] for row in rows]


def result_sheets(result: Result, about: Mapping[str, Any]) -> dict[str, Sheet]:
    """The result by parts, for a workbook. The first has its single values, after those `about`."""
    whole = to_json(result)
    remarks: Sequence[Mapping[str, Any]] = [
        {"kind": kind, "text": text} for kind in ("warning", "note") for text in whole[f"{kind}s"]
    ]
    parts = {
        key.capitalize(): whole[key] for key in ("points", "candidates", "budget", "corrections")
    }
    sheets = {
        title: sheet_of(rows) for title, rows in (parts | {"Remarks": remarks}).items() if rows
    }
    header, (values,) = sheet_of([{**about, **whole}])
    return {"Result": (["quantity", "value"], list(zip(header, values, strict=True))), **sheets}
