"""tandelta runs"""

from datetime import UTC, datetime
from typing import Annotated, Any

from ..options import Db, Json, option

_HEADER = ("run", "started (UTC)", "status", "guide", "name", "material", "temperature", "readings")


def runs(
    db: Db,
    material: Annotated[
        str | None, option("NAME", "Only runs whose material contains this.", "--material")
    ] = None,
    since: Annotated[
        str | None, option("DATE", "Only runs begun since then, such as 2026-03-01, in UTC.")
    ] = None,
    search: Annotated[
        str | None, option("WORDS", "Only runs with all these in a name, label, note or amendment.")
    ] = None,
    as_json: Json = False,
) -> None:
    """List the runs in a log.

    Example: tandelta runs --db lab.sqlite --material PTFE --since 2026-03-01
    """
    from ..results.notebook import open_log, run_json, temperature_text
    from ..terminal.output import print_json, print_table, say, time_text

    with open_log(db) as log:
        start = None if since is None else _moment(since)
        found = log.runs(material=material, since=start, search=search)
    if as_json:
        print_json({"runs": [run_json(run) for run in found]})
    elif not found:
        say("No run matches." if material or since or search else "The log has no runs.")
    else:
        # Naming a guide takes a search, and most runs share one.
        guides = {line: line.name for line in {_line(run) for run in found}}
        rows = [
            [
                *(str(run.id), time_text(run.started), run.status, guides[_line(run)]),
                *(run.name, run.labels.material or "", temperature_text(run.labels.temperature_c)),
                str(run.readings),
            ]
            for run in found
        ]
        used = [column for column in zip(_HEADER, *rows, strict=True) if any(column[1:])]
        header, *rows = zip(*used, strict=True)
        print_table(header, rows, left=len(header) - 1)


def _line(run: Any) -> Any:
    return run.fixture.resonator or run.fixture.guide


def _moment(text: str) -> datetime:
    from ...models.errors import InputError

    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(
            f"--since is {text!r}, which is not a date. Write it like 2026-03-01, or "
            '"2026-03-01 14:30".'
        ) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
