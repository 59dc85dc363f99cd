"""tandelta import"""

from typing import TYPE_CHECKING, Annotated

from ..options import (
    Db,
    FileOptions,
    Files,
    FixtureOptions,
    Json,
    LabelOptions,
    UncertaintyOptions,
    option,
)

if TYPE_CHECKING:
    from ...analysis.groups import Group
    from ...db import Labels


def import_files(
    files: Files,
    db: Db,
    given: FixtureOptions,
    uncertainties: UncertaintyOptions,
    how: FileOptions,
    labels: LabelOptions,
    name: Annotated[str | None, option("TEXT", "The run's name; the files' by default.")] = None,
    as_json: Json = False,
) -> None:
    """Log files as a run, or a run for each material and temperature: all of them, or nothing.

    Example: tandelta import scans.xlsx --db lab.sqlite --guide WR90 --mount insert --material PTFE
    """
    import hashlib
    from dataclasses import replace

    from ...analysis.groups import split_groups
    from ...analysis.inversion import check_records
    from ...analysis.records import remarks_of
    from ..results.notebook import labels_from, open_log, overlaid
    from ..settings import fixture_from, labelled, options_from, read_files
    from ..terminal.output import command_line, print_json, print_warnings, say

    records = read_files(files, how, given.guide, given.empty, given.plate)
    fixture, options = fixture_from(given), options_from(given, uncertainties)
    stated = labels_from(labels)
    groups = split_groups(labelled(records, stated.material, stated.temperature_c), fixture)
    for group in groups:
        check_records(group.records, group.fixture, options)
    sources = [
        {"name": path.name, "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
        for path in filter(None, [*files, given.empty, given.plate])
    ]
    about = {"name": name or ", ".join(path.name for path in files), "setup": {"files": sources}}
    with open_log(db, create=True) as log:
        with log.all_or_nothing():
            made = [
                log.import_run(
                    group.records,
                    group.fixture,
                    options,
                    labels=replace(overlaid(_written(group), stated), **vars(group.condition)),
                    **about,
                )
                for group in groups
            ]
        runs = [log.run(run) for run in made]
    remarks = remarks_of(record for group in groups for record in group.records)
    warnings, notes = ([r.message for r in remarks if r.severity == s] for s in ("warning", "note"))
    if as_json:
        each = [
            {"id": run.id, "readings": run.readings, **vars(group.condition)}
            for run, group in zip(runs, groups, strict=True)
        ]
        first = {"run": runs[0].id, "readings": runs[0].readings}
        print_json({**first, "runs": each, "warnings": warnings, "notes": notes})
        return
    for run, group in zip(runs, groups, strict=True):
        condition = f": {group.condition}" if len(groups) > 1 else ""
        say(f"Logged {run.readings} readings as run {run.id}{condition}.")
    them = "them" if len(made) > 1 else "it"
    say(f"Analyse {them} with: {command_line('analyze', *made, '--db', db)}")
    print_warnings(warnings)
    print_warnings(notes, "Note")


def _written(group: "Group") -> "Labels":
    """The operators and notes in the files, with its sample before a note that is not of all."""
    from ...analysis.records import load_of
    from ...db import Labels

    records = group.records
    notes = [record.note for record in records]
    if len(set(notes)) > 1:
        notes = [f"{load_of(record).sample}: {record.note}" for record in records if record.note]
    operators = (name for record in records for name in (record.operator or "").split("; "))
    operator, note = ("; ".join(filter(None, dict.fromkeys(each))) for each in (operators, notes))
    return Labels(operator=operator or None, note=note or None)
