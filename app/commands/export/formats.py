"""What `tandelta export` writes, and where."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from ....analysis.fixture import Fixture
from ....analysis.records import (
    REFERENCE,
    HandReadings,
    NetworkSweep,
    Record,
    Scan,
    with_empty_holder,
)
from ....analysis.reflection import Reflection
from ....analysis.writers.readings import readings_json, readings_sheet
from ....analysis.writers.reflections import face_sweeps, reflections_sheet
from ....analysis.writers.touchstone import touchstone_text
from ....db import Log
from ....models.errors import InputError, require_choice, unknown_name
from ...files import check_destination, write_file
from ...results.logged import current_analysis
from ...results.notebook import stale_warning
from ...results.text import require_single_answer
from ...terminal.output import json_text, print_json, print_warnings, say
from .results import material_files, results_file, table_file

Named = TypeVar("Named", NetworkSweep, Reflection)

# What each kind of file can hold. The first is its default.
_CONTENTS = {
    ".csv": ("readings", "reflections", "results", "material"),
    ".xlsx": ("results", "readings", "reflections", "material"),
    ".json": ("results", "readings", "reflections"),
    ".s1p": ("reflections", "readings"),
    ".s2p": ("readings", "reflections"),
    ".tab": ("material",),
    ".txt": ("material",),
}
_PORTS = {".s1p": 1, ".s2p": 2}


@dataclass(frozen=True)
class Choices:
    """The options that only some files take."""

    sample: str | None
    frequency: str | None
    tan_delta: float | None


@dataclass(frozen=True)
class _Source:
    """A run's records as amended, and what its analysis found if that is wanted."""

    run: int
    records: list[Record]
    fixture: Fixture
    reflections: tuple[Reflection, ...] = ()
    short_stayed: bool = False

    @property
    def sweeps(self) -> list[NetworkSweep]:
        return [record for record in self.records if isinstance(record, NetworkSweep)]


def export_run(
    db: Path, run: int, out: Path, what: str | None, choices: Choices, *, as_json: bool
) -> None:
    """Write the run's files, and say which they are."""
    what = _choose_content(out, what, choices)
    check_destination(out)
    with Log(db) as log:
        analysis = current_analysis(log, run) if what in ("results", "material") else None
        if analysis is None:
            source = _open_run(log, run, with_reflections=what == "reflections")
            files = _data_files(source, out, what, choices.sample)
            warnings = _warnings(log, source, what)
        elif what == "material":
            files, caveats = material_files(
                analysis.result, out, choices.frequency, choices.tan_delta
            )
            warnings = [*analysis.result.warnings, *caveats]
        else:
            files = {out: results_file(log, run, analysis, out)}
            warnings = list(analysis.result.warnings)
    for path in files:
        check_destination(path)
    for path, content in files.items():
        write_file(path, content)
    if as_json:
        print_json({"run": run, "what": what, "files": [*map(str, files)], "warnings": warnings})
    else:
        say("\n".join(f"Wrote the {what} of run {run} to {path}" for path in files))
        print_warnings(warnings)
    if analysis:
        require_single_answer(analysis.result)


def _choose_content(out: Path, what: str | None, choices: Choices) -> str:
    suffix = out.suffix.casefold()
    if suffix not in _CONTENTS:
        raise InputError(
            f"The name {out.name!r} gives no format. End it in {', '.join(_CONTENTS)}."
        )
    what = _CONTENTS[suffix][0] if what is None else what.strip().casefold()
    require_choice("--what", what, _CONTENTS[".csv"])
    if what not in _CONTENTS[suffix]:
        able = [each for each, contents in _CONTENTS.items() if what in contents]
        raise InputError(f"A {suffix} file cannot hold {what}. End the name in {', '.join(able)}.")
    if choices.sample is not None and suffix not in _PORTS:
        raise InputError("--sample is for .s1p and .s2p files. A table holds every sample.")
    if what != "material" and (choices.frequency, choices.tan_delta) != (None, None):
        raise InputError("--frequency and --tan-delta go with --what material.")
    return what


def _open_run(log: Log, run: int, *, with_reflections: bool) -> _Source:
    records, analysis = log.records(run), log.current_analysis(run)
    if not records:
        raise InputError(f"Run {run} has no readings, so there is nothing to export.")
    fixture = (analysis if analysis and not analysis.stale else log.run(run)).fixture
    if sweeps := [record for record in records if isinstance(record, NetworkSweep)]:
        logged: list[Record] = [sweep for sweep in sweeps if sweep.empty]
        holders = with_empty_holder(logged, analysis.empty_holder if analysis else None)
        samples = fixture.place([sweep for sweep in sweeps if not sweep.empty])
        return _Source(run, [*samples, *holders], fixture)
    if not with_reflections:
        return _Source(run, records, fixture)
    if not isinstance(records[0], Scan | HandReadings):
        raise InputError(f"Run {run} has no phases. Export its readings as .csv.")
    analysis = current_analysis(log, run)
    result = analysis.result
    fixture = replace(
        analysis.fixture, walls=result.measured_conductivity or analysis.fixture.walls
    )
    return _Source(run, records, fixture, result.reflections, result.short_stayed)


def _warnings(log: Log, source: _Source, what: str) -> list[str]:
    warnings = [text for reflection in source.reflections for text in reflection.warnings]
    if source.reflections and (analysis := log.current_analysis(source.run)) and analysis.stale:
        warnings.append(stale_warning(log, source.run, analysis))
    if log.run(source.run).status != "complete":
        warnings.append(f"Run {source.run} is not complete, so these are its {what} so far.")
    return warnings


def _data_files(
    source: _Source, out: Path, what: str, sample: str | None
) -> Mapping[Path, str | bytes]:
    suffix = out.suffix.casefold()
    if suffix in _PORTS:
        return _touchstone_files(source, out, what, sample)
    # An analyser's readings are its reflections.
    as_read = what == "readings" or bool(source.sweeps)
    if suffix != ".json":
        sheet = readings_sheet(source.records) if as_read else reflections_sheet(source.reflections)
        return {out: table_file(sheet, out, what)}
    body = {"readings": readings_json(source.records)} if as_read else {what: source.reflections}
    return {out: json_text({"run": source.run, "fixture": source.fixture, **body})}


def _touchstone_files(source: _Source, out: Path, what: str, sample: str | None) -> dict[Path, str]:
    origin = f"Run {source.run} of a tandelta log, in {source.fixture.name}."
    ports = _PORTS[out.suffix.casefold()]
    if source.sweeps:
        if source.sweeps[0].ports != ports:
            own = source.sweeps[0].ports
            raise InputError(f"Run {source.run} has {own} port(s). Name an .s{own}p file.")
        sweeps = _chosen(source.sweeps, sample)
    elif what == "reflections" and ports == 1:
        origin += " Slotted-line reflection at the sample's front face."
        samples = [r for r in source.reflections if r.sample != REFERENCE]
        if not samples:
            raise InputError(f"Run {source.run} has only the reference short, and no sample.")
        sweeps = face_sweeps(
            _chosen(samples, sample), source.fixture, short_stayed=source.short_stayed
        )
    else:
        raise InputError(
            f"The {what} of run {source.run} do not fit an {out.suffix} file. Export readings as "
            ".csv, or a slotted line's reflections as .s1p."
        )
    paths = _paths(out, sweeps)
    return {path: touchstone_text(s, origin) for path, s in zip(paths, sweeps, strict=True)}


def _chosen(items: list[Named], sample: str | None) -> list[Named]:
    if chosen := [item for item in items if sample in (None, item.sample)]:
        return chosen
    raise unknown_name("sample", str(sample), [item.sample for item in items])


def _paths(out: Path, sweeps: list[NetworkSweep]) -> list[Path]:
    """`out` for a lone sample, and otherwise names that every file system keeps apart."""
    lone = sum(not sweep.empty for sweep in sweeps) <= 1
    paths, taken = [], Counter[str]()
    for sweep in sweeps:
        name = "empty" if sweep.empty and not sweep.is_plate else sweep.sample
        label = re.sub(r"[^\w.]+", "_", name)[:40].strip("._")
        label = (label or "sample") + (
            f"-backing{sweep.backing * 1e3:g}mm" if sweep.backing else ""
        )
        taken[label.casefold()] += 1
        if (count := taken[label.casefold()]) > 1:
            label += f"-{count}"
        own_name = len(sweeps) > 1 and (sweep.empty or not lone)
        paths.append(out.with_stem(f"{out.stem}-{label}") if own_name else out)
    return paths
