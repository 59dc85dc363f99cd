"""tandelta backup"""

from pathlib import Path
from typing import Annotated

from ..options import Db, Json, option


def backup(
    db: Db,
    out: Annotated[Path, option("FILE", "The copy to make, which must not exist yet.", "--out")],
    as_json: Json = False,
) -> None:
    """Copy a log to one whole file, even while a run is being measured.

    Example: tandelta backup --db lab.sqlite --out monday.sqlite
    """
    from ...db import Log
    from ..terminal.output import print_json, say

    with Log(db, read_only=True) as log:
        log.backup(out)
    with Log(out, read_only=True) as copy:
        runs = copy.runs()
    readings = sum(run.readings for run in runs)
    if as_json:
        print_json({"file": str(out), "runs": len(runs), "readings": readings})
    else:
        say(f"Copied {len(runs)} run(s), with {readings} readings, to {out}")
