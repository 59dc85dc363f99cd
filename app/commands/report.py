"""tandelta report"""

from pathlib import Path
from typing import Annotated

from ..options import Db, Json, RunId, option


def report(
    run: RunId,
    db: Db,
    out: Annotated[Path, option("FILE.html", "The page to write.")],
    frequency: Annotated[
        str | None, option("FREQ", "Of the predictions; mid-band by default.")
    ] = None,
    radius: Annotated[str | None, option("LENGTH", "Of the round fiber.")] = None,
    width: Annotated[str | None, option("LENGTH", "Of the rectangular guide.")] = None,
    height: Annotated[str | None, option("LENGTH", "Likewise; half the width by default.")] = None,
    angle: Annotated[
        str | None, option("ANGLE", "Of the wedge (default 20deg).", "--angle")
    ] = None,
    incidence: Annotated[
        str | None, option("ANGLE", "On the wedge, from the ground plane.")
    ] = None,
    tan_delta: Annotated[
        float | None, option("X", "Predict with this loss tangent, not the measured one.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a run's report as one self-contained web page.

    It shows the adopted analysis, or else the latest. Sizes not given suit the material and band.

    Example: tandelta report 1 --db lab.sqlite --out report.html --radius 0.2mm
    """
    from ...db import Log
    from ..files import check_destination, write_file
    from ..report.outlook import Geometry, outlook
    from ..report.page import report_page
    from ..results.logged import current_analysis
    from ..results.text import require_single_answer
    from ..settings import given_quantity
    from ..terminal.output import print_json, print_warnings, say

    geometry = Geometry(
        frequency=given_quantity(frequency, "frequency", "--frequency"),
        radius=given_quantity(radius, "length", "--radius"),
        width=given_quantity(width, "length", "--width"),
        height=given_quantity(height, "length", "--height"),
        angle=given_quantity(angle, "angle", "--angle"),
        incidence=given_quantity(incidence, "angle", "--incidence"),
    )
    check_destination(out)
    with Log(db) as log:
        analysis = current_analysis(log, run)
        predicted = outlook(analysis.result, geometry, tan_delta=tan_delta)
        write_file(out, report_page(log, run, analysis, predicted))
    warnings = (*analysis.result.warnings, *predicted.warnings)
    if as_json:
        print_json({"report": str(out), "predictions": predicted.as_json(), "warnings": warnings})
    else:
        say(f"Wrote {out}")
        print_warnings(warnings)
    require_single_answer(analysis.result)
