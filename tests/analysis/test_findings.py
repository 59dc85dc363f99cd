"""The manual's table of findings has every code that the source can give, and no other."""

import ast
import re

from support.data import ROOT
from tandelta.analysis.methods.sources import ADVICE

MAKERS = {"warning", "note", "remark", "Finding"}


def codes_in_source():
    yield from (f"{x.replace(' ', '-')}-out-of-tolerance" for x, y in ADVICE.items() if y.cause)
    for path in (path for folder in ("analysis", "app") for path in (ROOT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
                name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
                if name in MAKERS and re.fullmatch(r"[a-z0-9-]{2,}", str(node.args[0].value)):
                    yield node.args[0].value


def test_the_table_of_findings_is_complete():
    page = (ROOT / "docs" / "findings.md").read_text(encoding="utf-8")
    rows = [line.split("|")[1:-1] for line in page.splitlines() if line.startswith("| `")]
    assert all(len(row) == 3 and row[1].strip() for row in rows)
    listed = [code for row in rows for code in re.findall(r"`([^`]+)`", row[0])]
    assert sorted(listed) == sorted(set(codes_in_source()))
