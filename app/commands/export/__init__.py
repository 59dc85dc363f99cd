"""tandelta export"""

from pathlib import Path
from typing import Annotated

from ...options import Db, Json, RunId, option


def export(
    run: RunId,
    db: Db,
    out: Annotated[
        Path, option("FILE", "The file: .csv, .xlsx, .json, .s1p, .s2p, .tab or .txt.", "--out")
    ],
    what: Annotated[
        str | None,
        option(
            "KIND",
            "readings, reflections, results or material. By default .csv and .s2p hold readings, "
            ".s1p reflections, .xlsx and .json results, .tab (HFSS) and .txt (CST) the material.",
        ),
    ] = None,
    sample: Annotated[str | None, option("NAME", "Write only this sample's .s1p or .s2p.")] = None,
    frequency: Annotated[
        str | None,
        option("RANGE", "Of the material, such as 8GHz:12GHz:41; as measured by default."),
    ] = None,
    tan_delta: Annotated[
        float | None, option("X", "Give the material this loss tangent, not the measured one.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Save a run's readings, reflections or results, or its material for a field solver.

    'invert' reads exported readings back. A Touchstone file holds one sample, so a run with several
    gives a file for each, with the sample's name added to that of --out.

    Example: tandelta export 1 --db lab.sqlite --out readings.csv
    """
    from .formats import Choices, export_run

    export_run(db, run, out, what, Choices(sample, frequency, tan_delta), as_json=as_json)
