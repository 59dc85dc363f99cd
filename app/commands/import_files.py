"""tandelta import"""

from typing import Annotated

from ..options import Db, FileOptions, Files, FixtureOptions, Json, UncertaintyOptions, option


def import_files(
    files: Files,
    db: Db,
    given: FixtureOptions,
    uncertainties: UncertaintyOptions,
    how: FileOptions,
    name: Annotated[str | None, option("TEXT", "The run's name; the files' by default.")] = None,
    as_json: Json = False,
) -> None:
    """Log files as one run: all of them, or nothing.

    Example: tandelta import scans.xlsx --db lab.sqlite --guide WR90 --mount insert
    """
    import hashlib

    from ...analysis.inversion import check_records
    from ...db import Log
    from ..settings import fixture_from, options_from, read_files
    from ..terminal.output import print_json, say

    records = read_files(files, how, given.empty)
    fixture, options = fixture_from(given), options_from(given, uncertainties)
    check_records(records, fixture, options)
    sources = [
        {"name": path.name, "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
        for path in filter(None, [*files, given.empty])
    ]
    name = name or ", ".join(path.name for path in files)
    with Log(db, create=True) as log:
        run = log.run(
            log.import_run(records, fixture, options, name=name, setup={"files": sources})
        )
    if as_json:
        print_json({"run": run.id, "readings": run.readings})
    else:
        say(f"Logged {run.readings} readings as run {run.id}.")
        say(f"Analyse it with: tandelta analyze {run.id} --db {db}")
