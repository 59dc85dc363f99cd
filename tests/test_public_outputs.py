"""No JSON key, CSV column or member of a returned type goes. Run this file to record additions."""

import builtins
import importlib
import inspect
import json
import re
import shutil
import sys
import tempfile
import typing
from collections import ChainMap, defaultdict
from pathlib import Path
from unittest import mock

import pytest
from test_public_api import MODULES, members

from support.cli import tandelta_json
from support.data import DATA, ROOT
from tandelta.analysis.prediction.propagation import Figure

MEMBERS, KEYS = DATA / "returned-members.txt", DATA / "json-keys.txt"
STORED, NEWER = DATA / "formats" / "0001", DATA / "formats" / "0002"

# By the name under which its keys are pinned. {log} holds scans, hand readings, a sweep and powers;
# {newer_log} holds amendments, runs fitted together and a calibration.
RUN = "--run 1 --db {log} --frequency 94GHz"
CALLS = {
    "runs": "runs --db {log}",
    "show": "show 1 --db {newer_log}",
    "amend": "amend 1 --db {newer_log} --note pinned",
    "backup": "backup --db {log} --out {out}.sqlite",
    "template": "template hand --out {out}.xlsx",
    "recalibrate": "recalibrate 6 {newer}/calibrated.toml --db {newer_log}",
    "analyze law": "analyze 3 --db {newer_log} --law debye --trial",
    "import": "import {stored}/scans.csv --db {log} --guide WR10 --mount wafer",
    "invert": "invert {stored}/scans.csv --guide WR10 --mount wafer --eps-near 30 --monte-carlo 50",
    "invert one-port": "invert {stored}/wafer.s1p --guide WR10 --eps-near 30",
    "invert magnetic": "invert {stored}/sweep.s2p --guide WR90 --magnetic",
    "analyze two-port": "analyze 3 --db {log}",
    "analyze fabry-perot": "analyze 4 --db {log}",
    "reflection": "reflection {stored}/scans.csv --guide WR10 --z0 50",
    "resonance": "resonance {examples}/synthetic-resonance.csv",
    "invert cavity": "invert {examples}/synthetic-cavity.csv --resonator cylinder:93.6x40mm",
    "plan resonator": "plan --eps 4 --tan-delta 1e-3 --resonator cylinder:90x30mm --longest 1mm",
    "export results": "export 1 --db {log} --out {out}.json",
    "export reflections": "export 1 --db {log} --out {out}.json --what reflections",
    "export results table": "export 1 --db {log} --out {out}.csv --what results",
    "export reflections table": "export 1 --db {log} --out {out}.csv --what reflections",
    "export scans table": "export 1 --db {log} --out {out}.csv",
    "export hand table": "export 2 --db {log} --out {out}.csv",
    "export scans": "export 1 --db {log} --out {out}.json --what readings",
    "export hand": "export 2 --db {log} --out {out}.json --what readings",
    "export sweep": "export 3 --db {log} --out {out}.json --what readings",
    "export powers": "export 4 --db {log} --out {out}.json --what readings",
    "report": "report 1 --db {log} --out {out}.html",
    "demo": "demo --out {out}",
    "plan": "plan --eps 4.4 --tan-delta 0.02 --frequency 10GHz --samples 2",
    "fiber": f"fiber {RUN} --radius 0.2mm --bend-radius 20mm --loss-budget 900dB/m --compare",
    "fiber sweep": "fiber --eps 2.1 --frequency 94GHz --radius 1mm,2mm",
    "rect": f"rect {RUN} --width 1mm --height 0.5mm --modes 1 --method marcatili",
    "rect band": "rect --eps 2.1 --frequency 94GHz --width 3mm --height 2mm --modes 1 "
    "--tolerance 1e-2 --band --compare",
    "rect bend": "rect --eps 4 --frequency 94GHz --width 2mm --height 1mm --modes 1 "
    "--tolerance 1e-2 --bend-radius 20mm",
    "rect sweep": "rect --eps 2.1 --frequency 90GHz,94GHz --width 3mm --height 2mm "
    "--method marcatili",
    "wedge": f"wedge {RUN} --angle 20deg --incidence 30deg --method utd --distance 1m",
    "wedge taper": "wedge --eps 4 --frequency 9GHz --angle 40deg,41deg --incidence 20deg "
    "--least-echo",
    "wedge rays": f"wedge {RUN} --angle 20deg --incidence 30deg --method herman-volakis --rays",
}
WRITE_CSV = ("invert", "analyze", "plan", "fiber", "rect", "wedge")


def paths(value, above=""):
    """Every key at every depth, but for intervals, which come only where a figure is skewed."""
    if isinstance(value, list):
        for item in value:
            yield from paths(item, f"{above}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            if not key.startswith("interval_"):
                yield f"{above}.{key}"
                yield from paths(item, f"{above}.{key}")


def columns(path):
    """With their places, by which a script may read them."""
    header = path.read_text(encoding="utf-8").partition("\n")[0].split(",")
    steady = (title for title in header if not title.startswith("interval_"))
    return (f"column {place:02} {title}" for place, title in enumerate(steady))


def printed(*arguments):
    """Without the drawing and the sampling, which take most of the time and make no key."""

    def spread(response, nominal, *_):
        return [Figure(value, 0.01 * abs(value)) for value in nominal.tolist()]

    predict = importlib.import_module("tandelta.analysis.prediction.predict")
    with (
        mock.patch("tandelta.app.report.saving.save_report"),
        mock.patch.object(predict, "propagate", spread),
    ):
        return tandelta_json(*arguments)


def keys_of_call(name, folder):
    places = {"log": shutil.copy(STORED / "lab.sqlite", folder), "out": folder / "out"}
    places["newer_log"] = shutil.copy(NEWER / "lab.sqlite", folder / "newer.sqlite")
    words = [
        word.format(stored=STORED, newer=NEWER, examples=ROOT / "examples", **places)
        for word in CALLS[name].split()
    ]
    table = folder / "out.csv"
    if words[0] in WRITE_CSV:
        words += ["--csv", table]
    yield from paths(printed(*words), f"{name}: ")
    if (saved := folder / "out.json").exists():
        yield from paths(json.loads(saved.read_text(encoding="utf-8")), f"{name}: file")
    if table.exists():
        yield from (f"{name}: {column}" for column in columns(table))


def keys_of_live_commands(folder):
    bench, found = folder / "bench.toml", {}

    def while_it_serves(_):
        text, edits = re.subn(
            r"(?m)^frequencies = .*", 'frequencies = ["94 GHz"]', bench.read_text("utf-8")
        )
        assert edits == 1
        bench.write_text(text, "utf-8")
        found["check"] = printed("check", bench)
        found["measure"] = printed("measure", bench, "--db", folder / "db")
        raise KeyboardInterrupt

    with mock.patch("tandelta.app.commands.simulate.time", sleep=while_it_serves):
        found["simulate"] = printed("simulate", "--write", bench, "--instant")
    return (path for name, value in found.items() for path in paths(value, f"live: {name} "))


def keys(name, folder):
    return set(keys_of_live_commands(folder) if name == "live" else keys_of_call(name, folder))


def classes_in(hint):
    """Our own classes, anywhere in a type hint."""
    for part in (typing.get_origin(hint) or hint, *typing.get_args(hint)):
        if part is not hint and not inspect.isclass(part):
            yield from classes_in(part)
        elif inspect.isclass(part) and part.__module__.startswith("tandelta."):
            yield part


def hints(thing):
    """Its annotations. A name imported only for type checkers is looked for in every module."""
    try:
        return typing.get_type_hints(thing)
    except NameError:
        ours = [vars(module) for name, module in sys.modules.items() if name.startswith("tandelta")]
        own = vars(inspect.getmodule(thing))
        names = defaultdict(lambda: object, ChainMap(own, *ours, vars(builtins)))
        return typing.get_type_hints(thing, localns=names)


def given_by(thing):
    """The classes that a function returns, or that a class's public members hold or return."""
    if inspect.isroutine(thing) and getattr(thing, "__annotations__", None):
        yield from classes_in(hints(thing).get("return"))
    elif inspect.isclass(thing):
        for name, hint in hints(thing).items():
            yield from classes_in(hint) if name[0] != "_" else ()
        for name, member in inspect.getmembers(thing):
            if name[0] != "_" and not inspect.isclass(member):
                yield from given_by(getattr(member, "fget", getattr(member, "func", member)))


def returned_members():
    """Named by the public package and the class, so that a class may move inside its package."""
    modules = [importlib.import_module(f"tandelta.{name}") for name in MODULES]
    waiting = [
        getattr(module, name) for module in modules for name in getattr(module, "__all__", ())
    ]
    reached = set()
    while waiting:
        new = set(given_by(waiting.pop())) - reached
        reached |= new
        waiting += new
    found = set()
    for kind in reached:
        homes = (home for home in MODULES if f"{kind.__module__}.".startswith(f"tandelta.{home}."))
        name = f"{max(homes, key=len)}.{kind.__name__}"
        found |= {*members(name, kind), *(f"{name}.{f}" for f in getattr(kind, "_fields", ()))}
    return found


def pinned(path):
    return set(path.read_text(encoding="utf-8").splitlines())


def test_returned_types_keep_their_members():
    assert sorted(pinned(MEMBERS) - returned_members()) == []


def lost_keys(name, present):
    promised = {line for line in pinned(KEYS) if line.startswith(f"{name}: ")}
    assert promised
    return sorted(promised - set(present))


# The demo's own test checks its keys, so that it runs only once.
@pytest.mark.parametrize("name", [name for name in (*CALLS, "live") if name != "demo"])
def test_commands_keep_their_json_keys(name, tmp_path):
    assert lost_keys(name, keys(name, tmp_path)) == []


def record(path, lines):
    text = "".join(f"{line}\n" for line in sorted(pinned(path) | lines))
    path.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    record(MEMBERS, returned_members() - pinned(DATA / "public-api.txt"))
    for call in [*CALLS, "live"]:
        with tempfile.TemporaryDirectory() as scratch:
            record(KEYS, keys(call, Path(scratch)))
