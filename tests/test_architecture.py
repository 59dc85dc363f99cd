"""Imports run one way, and slow libraries load only where they are needed."""

import ast
import subprocess
import sys
from importlib.util import resolve_name

import pytest

from support.data import ROOT

MAY_USE = {
    "app": {"bench", "db", "analysis", "models", "simulators"},
    "bench": {"db", "analysis", "models"},
    "db": {"analysis", "models"},
    "analysis": {"models"},
    "models": set(),
    "simulators": set(),
}


def imported_names(path):
    package = ".".join(("tandelta", *path.relative_to(ROOT).parent.parts))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def imports_of(subpackage):
    files = list((ROOT / subpackage).rglob("*.py"))
    assert files
    return [(path.name, name.split(".")) for path in files for name in imported_names(path)]


@pytest.mark.parametrize("subpackage", MAY_USE)
def test_imports_run_one_way(subpackage):
    allowed = MAY_USE[subpackage] | {subpackage}
    wrong = [
        (file, name)
        for file, name in imports_of(subpackage)
        if name[0] in MAY_USE or (name[0] == "tandelta" and name[1] not in allowed)
    ]
    assert not wrong


def test_models_do_no_input_or_output():
    forbidden = {"os", "io", "pathlib", "socket", "sqlite3", "matplotlib", "pyvisa", "sqlalchemy"}
    assert not [(file, name) for file, name in imports_of("models") if name[0] in forbidden]


def test_the_product_imports_nothing_posix_only_at_start():
    posix = {"fcntl", "termios", "pty", "tty", "pwd", "resource"}
    for subpackage in MAY_USE:
        for path in (ROOT / subpackage).rglob("*.py"):
            top = ast.parse(path.read_text(encoding="utf-8")).body
            names = {a.name for node in top if isinstance(node, ast.Import) for a in node.names}
            assert not names & posix, path


@pytest.mark.parametrize(
    ("statement", "unwanted"),
    [
        ("from tandelta.app import main; main(['--help'])", "numpy scipy pydantic rich"),
        ("import tandelta.analysis, tandelta.models.fiber", ""),
    ],
)
def test_slow_libraries_load_only_when_needed(statement, unwanted):
    names = [*unwanted.split(), "sqlalchemy", "pyvisa", "matplotlib", "skrf"]
    script = f"import sys; {statement}; print([name for name in {names} if name in sys.modules])"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.splitlines()[-1] == b"[]"
