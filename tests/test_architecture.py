"""Imports run one way, only `app` knows the flags, and slow libraries load only when needed."""

import ast
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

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


def module_of(name):
    """The path of the file that an imported `name` is, or lives in."""
    parts = name.split(".")[1:]
    for path in (ROOT.joinpath(*parts[:end]) for end in range(len(parts), 0, -1)):
        for file in (path.with_suffix(".py"), path / "__init__.py"):
            if file.parent.is_dir() and file in file.parent.iterdir():  # With its letter case.
                return file.relative_to(ROOT)
    raise AssertionError(name)


def circles(imports):
    """For each folder, one circle among its files and subfolders, if they have any."""
    uses = defaultdict(lambda: defaultdict(set))
    for source, target in imports:
        for depth, (room, other) in enumerate(zip(source.parts, target.parts, strict=False)):
            if room != other:
                uses["/".join(source.parts[:depth])][room].add(other)
                break
    found = {}
    for folder, rooms in uses.items():
        try:
            TopologicalSorter(rooms).prepare()
        except CycleError as error:
            found[folder] = error.args[1]
    return found


def test_a_circle_is_seen_though_no_two_files_import_each_other():
    imports = [(Path("app/a/x.py"), Path("app/b/y.py")), (Path("app/b/z.py"), Path("app/a/w.py"))]
    assert list(circles(imports)) == ["app"]
    assert circles(imports[:1]) == {}


@pytest.mark.parametrize("subpackage", MAY_USE)
def test_the_rooms_of_a_folder_import_no_circle(subpackage):
    imports = [
        (path.relative_to(ROOT), module_of(name))
        for path in (ROOT / subpackage).rglob("*.py")
        for name in imported_names(path)
        if name.startswith(f"tandelta.{subpackage}.")
    ]
    assert circles(imports) == {}


@pytest.mark.parametrize("subpackage", sorted(MAY_USE.keys() - {"app"}))
def test_only_app_names_a_flag(subpackage):
    # Also the start of one that an f-string completes.
    flag = re.compile(r"(?<![\w-])--[a-z{][\w-]*")
    named = {
        path.relative_to(ROOT): found
        for path in (ROOT / subpackage).rglob("*.py")
        if (found := flag.findall(path.read_text(encoding="utf-8")))
    }
    assert named == {}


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
        ("import tandelta.analysis.inversion, tandelta.app.results.text", "scipy.optimize"),
    ],
)
def test_slow_libraries_load_only_when_needed(statement, unwanted):
    names = [*unwanted.split(), "sqlalchemy", "pyvisa", "matplotlib", "skrf"]
    script = f"import sys; {statement}; print([name for name in {names} if name in sys.modules])"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert done.stdout.splitlines()[-1] == b"[]"
