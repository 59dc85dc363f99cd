"""tandelta report"""

from pathlib import Path
from typing import Annotated

from ..options import Db, Json, RunId, option


def report(
    run: RunId,
    db: Db,
    out: Annotated[Path, option("FILE", "The report to write: .html or .pdf.")],
    predict: Annotated[
        str, option("MODELS", "Any of fiber,rect,wedge; all (default), or none.")
    ] = "all",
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
    """Write a run's report as one self-contained web page, or as a PDF to sign.

    It shows the adopted analysis, or else the latest. Sizes not given suit the material and band.

    Example: tandelta report 1 --db lab.sqlite --out report.pdf --predict fiber --radius 0.2mm
    """
    from ...db import Log
    from ..report.outlook import Geometry, chosen_models, outlook
    from ..report.page import run_page
    from ..report.saving import check_report_path, save_report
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
    models = chosen_models(predict, geometry, tan_delta)
    check_report_path(out)
    with Log(db) as log:
        analysis = current_analysis(log, run)
        predicted = outlook(analysis.result, geometry, models, tan_delta=tan_delta)
        page = run_page(log, run, analysis, predicted)
    save_report(page, out)
    warnings = (*analysis.result.warnings, *predicted.warnings)
    if as_json:
        print_json({"report": str(out), "predictions": predicted.as_json(), "warnings": warnings})
    else:
        say(f"Wrote {out}")
        print_warnings(warnings)
    require_single_answer(analysis.result)
