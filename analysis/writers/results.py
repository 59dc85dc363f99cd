"""A result as one table."""

from ..result import Result
from ..serialization import to_json
from .table import csv_text

_COLUMNS = (
    *("kind", "sample", "frequency_hz", "length_m", "backing_m"),
    *("eps", "u_eps", "tan_delta", "u_tan_delta", "correlation"),
)
_MAGNETIC = ("mu", "u_mu", "mu_tan_delta", "u_mu_tan_delta")
_REMARKS = ("ill_conditioned", "loss", "dispersive", "warnings")


def results_csv(result: Result) -> str:
    """The joint result with its warnings, any rival candidates, and then each point."""
    joint = to_json(result) | {"kind": "joint", "warnings": " ".join(result.warnings) or None}
    rivals = joint["candidates"] if len(result.candidates) > 1 else []
    rows = [
        joint,
        *(candidate | {"kind": "candidate"} for candidate in rivals),
        *(point | {"kind": "point"} for point in joint["points"]),
    ]
    magnetic = any(row["mu"] is not None for row in rows)
    header = [*_COLUMNS, *(_MAGNETIC if magnetic else ()), *_REMARKS]
    return csv_text(header, ([row.get(key) for key in header] for row in rows))
