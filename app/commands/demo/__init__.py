"""tandelta demo"""

from pathlib import Path
from typing import Annotated

from ...options import Details, Json, option


def demo(
    out: Annotated[Path, option("DIR", "Where to leave lab.sqlite and report.html.")] = Path(
        "tandelta-demo"
    ),
    analyser: Annotated[
        str | None, option("MODEL", "Calibrate and measure on this analyser, as for 'simulate'.")
    ] = None,
    details: Details = False,
    as_json: Json = False,
) -> None:
    """Run the whole chain on a simulated bench.

    Measures three KRS-5 wafers in WR-10 through the real drivers, logs the readings, inverts them,
    and predicts a fiber's loss, a rectangular guide's loss and a wedge's backscatter.
    """
    from .chain import demonstrate

    demonstrate(out, analyser, details=details, as_json=as_json)
