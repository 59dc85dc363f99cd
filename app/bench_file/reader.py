"""From a bench file to a plan and its instruments. No instrument is touched."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, get_args, get_type_hints

from ...analysis.fixture import Fixture
from ...analysis.options import Options, Uncertainties
from ...analysis.quantities import (
    parse_guide,
    parse_quantity,
    parse_resonator,
    parse_temperature,
    parse_walls,
)
from ...bench import Instruments, MinimaSearch, Operator, Plan, ProbeScan, Sample
from ...bench.drivers import DRIVERS
from ...bench.drivers.operator.manual_roles import MANUAL
from ...bench.procedures.analyser.analyser_control import ROLES as ANALYSER_ROLES
from ...bench.procedures.analyser.analyser_control import AnalyserBench
from ...bench.procedures.analyser.analyser_plan import (
    AnalyserPlan,
    Calibration,
    HeldSample,
    Sweeps,
    SweptPlan,
)
from ...bench.procedures.resonator.resonator_plan import (
    ResonatorCalibration,
    ResonatorPlan,
    ResonatorSample,
)
from ...bench.procedures.slotted_line.instrument_set import ROLES
from ...bench.procedures.slotted_line.scan_plan import Placement
from ...bench.roles import settings_of
from ...db import Labels
from ...models.errors import InputError
from ...models.units import Hertz, Metres
from .document import read_document
from .plugins import load_class
from .table import Table, plain, spelled_as

S = TypeVar("S")

_SLOTTED_LINE = ("fixture", "scan", "samples", "source", "carriage", "readout")
_ANALYSER = ("fixture", "sweep", "calibration", "samples", "analyser")
_OPTIONAL = ("changer", "analysis", "uncertainties", "run")
# Fields that have no key: each sample says these for itself.
_NOT_IN_FIXTURE = ("lengths", "offsets", "backing", "diameters")
_FREE_SPACE_ONLY = ("incidence", "polarization", "waist", "gate", "beam", "level")
# Keys of only one kind of bench.
_SLOTTED_LINE_ONLY = ("mount", "scale", "line_length")
_RESONATOR_ONLY = ("resonator", "holes", "resonance_type", "thru", "coupling")
_ANALYSER_ONLY = ("magnetic", "offset", "s")


def read_bench_file(
    path: Path, operator: Operator
) -> tuple[Plan, Instruments] | tuple[SweptPlan, AnalyserBench]:
    """What the file at `path` describes. Its manual roles will prompt `operator`."""
    document = read_document(path)
    try:
        tables = _tables(document)
        if "analyser" in tables:
            plan = _resonator_plan(tables) if _is_resonator(tables) else _analyser_plan(tables)
            return plan, AnalyserBench(**_drivers(ANALYSER_ROLES, tables, path.parent, operator))
        return _plan(tables), Instruments(**_drivers(ROLES, tables, path.parent, operator))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def bench_file_keys() -> dict[str, str]:
    """Where the file sets each parameter that a message may name."""
    tables = [
        ("[run]", "", Plan, ("fixture", "samples", "scan", "options")),
        ("[[samples]]", "", HeldSample, ()),
        ("[sweep]", "sweep.", Sweeps, ()),
        ("[calibration]", "calibration.", Calibration, ()),
        ("[scan]", "", ProbeScan, ()),
        ("[scan]", "", MinimaSearch, ()),
        ("[fixture]", "", Fixture, _NOT_IN_FIXTURE),
        ("[analysis]", "", Options, ("uncertainties",)),
        ("[uncertainties]", "u_", Uncertainties, ()),
    ]
    return {
        prefix + field.name: f"{heading} {field.name}"
        for heading, prefix, kind, omitted in tables
        for field in fields(kind)
        if field.name not in omitted
    } | {
        "frequency": "[scan] frequencies",
        "frequencies": "[scan] frequencies",
        "short_backings": "[scan] short_backings",
    }


def _tables(document: Mapping[str, Any]) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for written, entries in document.items():
        if not isinstance(entries, dict | list):
            raise InputError(f"The key {written} stands above every [table]. Move it into its own.")
        known = dict.fromkeys((*_SLOTTED_LINE, *_ANALYSER, *_OPTIONAL))
        name = spelled_as("analyser" if plain(written) == "analyzer" else written, known, "table")
        if name in tables:
            raise InputError(f"The table {name} is spelled in two ways. Keep to one.")
        tables[name] = entries
    swept = tables.keys() & {"analyser", "sweep", "calibration"} or _is_resonator(tables)
    needed = _ANALYSER if swept else _SLOTTED_LINE
    for name in sorted(tables.keys() - {*needed, *_OPTIONAL}):
        raise InputError(
            f"[{name}] is for a slotted line, and cannot go with an analyser's tables."
        )
    # With its own calibration, an analyser needs no word about the sweep.
    optional = "calibration" if _is_resonator(tables) else "sweep"
    if absent := [name for name in needed if name not in (*tables, optional)]:
        headings = ["[[samples]]" if name == "samples" else f"[{name}]" for name in absent]
        raise InputError(f"A bench file needs {', '.join(headings)}. See docs/bench-file.md.")
    return {"changer": {"driver": "manual"}, **tables}


def _is_resonator(tables: Mapping[str, Any]) -> bool:
    return _table(tables, "fixture").take("resonator") is not None


def _table(tables: Mapping[str, Any], name: str) -> Table:
    return Table(f"[{name}]", tables.get(name, {}))


def _plan(tables: Mapping[str, Any]) -> Plan:
    scan = _table(tables, "scan")
    if (frequencies := scan.take("frequencies")) is None:
        raise scan.missing("frequencies")
    parts = {
        "fixture": _fixture(_table(tables, "fixture"), omit=_RESONATOR_ONLY),
        "frequencies": scan.value("frequencies", frequencies, tuple[Hertz, ...]),
        "short_backings": scan.value(
            "short_backings", scan.take("short_backings", []), tuple[Metres, ...]
        ),
        "scan": _scan(scan),
        "samples": _samples(tables["samples"], Sample),
        "options": _options(tables, omit=_ANALYSER_ONLY),
    }
    return Plan(**_with_run(Plan, parts, _table(tables, "run")))


def _analyser_plan(tables: Mapping[str, Any]) -> AnalyserPlan:
    fixture = _table(tables, "fixture")
    if (holder := fixture.take("holder")) is None:
        raise fixture.missing("holder")
    parts = {
        "holder": fixture.value("holder", holder, Metres),
        "fixture": _fixture(fixture, omit=_SLOTTED_LINE_ONLY + _RESONATOR_ONLY),
        "sweep": Sweeps(**_table(tables, "sweep").arguments(Sweeps)),
        "calibration": Calibration(**_table(tables, "calibration").arguments(Calibration)),
        "samples": _samples(tables["samples"], HeldSample),
        "options": _options(tables, omit=()),
    }
    return AnalyserPlan(**_with_run(AnalyserPlan, parts, _table(tables, "run")))


def _resonator_plan(tables: Mapping[str, Any]) -> ResonatorPlan:
    calibration = _table(tables, "calibration").arguments(ResonatorCalibration)
    parts = {
        "fixture": _fixture(_table(tables, "fixture"), omit=_SLOTTED_LINE_ONLY),
        "sweep": Sweeps(**_table(tables, "sweep").arguments(Sweeps)),
        "calibration": ResonatorCalibration(**calibration),
        "samples": _samples(tables["samples"], ResonatorSample),
        "options": _options(tables, omit=()),
    }
    return ResonatorPlan(**_with_run(ResonatorPlan, parts, _table(tables, "run")))


def _with_run(kind: type, parts: dict[str, Any], run: Table) -> dict[str, Any]:
    parts = {**parts, "labels": _labels(run)}
    return parts | run.arguments(kind, omit=parts)


def _labels(run: Table) -> Labels:
    texts = {k: run.value(k, run.take(k), str | None) for k in ("material", "operator", "note")}
    if (degrees := run.take("temperature")) is not None:
        texts["temperature_c"] = parse_temperature(degrees, "[run] temperature")
    return Labels(**texts)


def _fixture(table: Table, omit: tuple[str, ...] = ()) -> Fixture:
    of_text = {"guide": parse_guide, "walls": parse_walls, "resonator": parse_resonator}
    parsers = {key: lambda x, parse=parse: parse(str(x)) for key, parse in of_text.items()}
    omit += _NOT_IN_FIXTURE + _FREE_SPACE_ONLY
    fixture = Fixture(**table.arguments(Fixture, omit=omit, parsers=parsers))
    if fixture.guide.free_space:
        raise InputError("A bench file cannot measure in free space. Save the sweeps, and import.")
    return fixture


def _scan(table: Table) -> ProbeScan | MinimaSearch:
    methods = (*get_args(Placement), "minima")
    method: Any = spelled_as(table.take("method", "adaptive"), methods, "[scan] method")
    if method == "minima":
        return MinimaSearch(**table.arguments(MinimaSearch))
    return ProbeScan(method=method, **table.arguments(ProbeScan, omit=["method"]))


def _samples(entries: object, kind: type[S]) -> tuple[S, ...]:
    listed = entries if isinstance(entries, list) else [entries]
    tables = [Table(f"[[samples]] #{number}", entry) for number, entry in enumerate(listed, 1)]
    return tuple(kind(**table.arguments(kind)) for table in tables)


def _options(tables: Mapping[str, Any], omit: tuple[str, ...]) -> Options:
    analysis, uncertainties = _table(tables, "analysis"), _table(tables, "uncertainties")
    omit += _FREE_SPACE_ONLY
    # A key may be written as its flag is, u-length, or without the prefix.
    entries = {plain(key).removeprefix("u_"): v for key, v in uncertainties.entries.items()}
    if len(entries) < len(uncertainties.entries):
        raise InputError("[uncertainties] gives one key twice, in two spellings. Keep one.")
    uncertainties.entries = entries
    fractions = {
        key: partial(parse_quantity, kind="fraction", name=f"[uncertainties] {key}")
        for key, hint in get_type_hints(Uncertainties, include_extras=True).items()
        if float in get_args(hint)
    }
    given = uncertainties.arguments(Uncertainties, omit=omit, parsers=fractions)
    choices = analysis.arguments(Options, omit=(*omit, "uncertainties"))
    return Options(**choices, uncertainties=Uncertainties(**given))


def _drivers(
    roles: Iterable[str], tables: Mapping[str, Any], folder: Path, operator: Operator
) -> dict[str, Any]:
    """By role, and under "keys" what describes them."""
    made = {role: _driver(role, _table(tables, role), folder, operator) for role in roles}
    drivers = {role: driver for role, (driver, _) in made.items()}
    return drivers | {"keys": {role: keys for role, (_, keys) in made.items()}}


def _driver(role: str, table: Table, folder: Path, operator: Operator) -> tuple[Any, dict]:
    """The driver, and the keys that describe it."""
    if (name := table.take("driver")) is None:
        raise table.missing("driver")
    if ":" in str(name):
        kind = load_class(str(name), folder)
    else:
        known = DRIVERS[role] | ({"manual": MANUAL[role]} if role in MANUAL else {})
        name = spelled_as(name, [*known, "file.py:Class"], f"[{role}] driver")
        kind = known[name]
    supplied = {"operator": operator} if name == "manual" else {}
    arguments = table.arguments(kind, omit=supplied)
    try:
        driver = kind(**supplied, **arguments)
    except InputError as error:
        raise InputError(f"{table.heading} {error}") from error
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{table.heading} {name} refused its keys: {cause}") from error
    return driver, {**arguments, **settings_of(driver), "driver": name}
