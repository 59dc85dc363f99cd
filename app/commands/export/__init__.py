"""tandelta export"""

from pathlib import Path
from typing import Annotated

from ...options import Db, Json, RunId, option


def export(
    run: RunId,
    db: Db,
    out: Annotated[Path, option("FILE", "The file to write: .csv, .json, .s1p or .s2p.", "--out")],
    what: Annotated[
        str | None,
        option(
            "KIND",
            "readings, reflections or results. By default .csv and .s2p hold readings, "
            ".s1p reflections and .json results.",
        ),
    ] = None,
    sample: Annotated[str | None, option("NAME", "Write only this sample's .s1p or .s2p.")] = None,
    as_json: Json = False,
) -> None:
    """Save a run's readings, reflections or results.

    'invert' reads exported readings back. A Touchstone file holds one sample, so a run with several
    gives a file for each, with the sample's name added to that of --out.

    Example: tandelta export 1 --db lab.sqlite --out readings.csv
    """
    from .formats import export_run

    export_run(db, run, out, what, sample, as_json=as_json)
