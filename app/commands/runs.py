"""tandelta runs"""

from ..options import Db, Json

_KEYS = ("id", "status", "readings", "name", "kind", "started", "ended")


def runs(db: Db, as_json: Json = False) -> None:
    """List the runs in a log."""
    from ...db import Log
    from ..results.tables import time_text
    from ..terminal.output import print_json, print_table, say

    with Log(db) as log:
        found = log.runs()
    if as_json:
        print_json({"runs": [{key: getattr(run, key) for key in _KEYS} for run in found]})
    elif not found:
        say("The log has no runs.")
    else:
        rows = [
            [
                *(str(run.id), time_text(run.started), run.status),
                *(run.fixture.guide.name, run.name, str(run.readings)),
            ]
            for run in found
        ]
        print_table(["run", "started (UTC)", "status", "guide", "name", "readings"], rows, left=5)
