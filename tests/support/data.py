"""Where the tests find their data."""

import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
SCANS = DATA / "scans"


def csv_rows(path):
    """Rows as dicts, with numbers as floats and empty cells as None."""
    with path.open(encoding="utf-8", newline="") as file:
        return [{key: _cell(text) for key, text in row.items()} for row in csv.DictReader(file)]


def reference(name):
    return csv_rows(DATA / "reference" / f"{name}.csv")


def measured(relative_path):
    """A real measurement, which the project may not redistribute. Skips the test without it."""
    path = ROOT.parent / "shared" / "measured" / relative_path
    if not path.exists():
        pytest.skip(f"third-party measurement {relative_path} is not on this machine")
    return path


def _cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None
