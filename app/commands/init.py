"""tandelta init"""

from pathlib import Path
from typing import Annotated

import typer

from ..options import option


def init(
    file: Annotated[
        Path, typer.Argument(metavar="BENCH.toml", help="The file to write. It must be new.")
    ] = Path("bench.toml"),
    source: Annotated[str | None, option("MODEL", "Such as e8257d, hp8350b or scpi.")] = None,
    carriage: Annotated[str | None, option("MODEL", "Such as esp300 or zaber.")] = None,
    readout: Annotated[str | None, option("MODEL", "Such as sr830, 34401a or pymeasure.")] = None,
    analyser: Annotated[
        str | None, option("MODEL", "In place of those three: such as pna or nanovna-h.")
    ] = None,
    guide: Annotated[str, option("GUIDE", "Sets the example frequencies and lengths.")] = "WR90",
) -> None:
    """Write a commented bench file for the instruments named.

    A role of the slotted line that is not named is worked by hand.

    Example: tandelta init bench.toml --source e8257d --carriage esp300 --readout sr830 --guide WR10
    """
    from ...models.errors import InputError
    from ..bench_file.template import MARK, bench_template
    from ..files import check_destination, write_file
    from ..terminal.output import command_line, say

    roles = {"source": source, "carriage": carriage, "readout": readout}
    if analyser and any(roles.values()):
        raise InputError("A bench has either --analyser, or --source, --carriage and --readout.")
    drivers = {role: name or "manual" for role, name in roles.items()}
    text = bench_template({"analyser": analyser} if analyser else drivers, guide)
    check_destination(file)
    if file.is_file():
        raise InputError(f"{file} exists, and is not overwritten. Name another file.")
    write_file(file, text)
    say(f"Wrote {file}. Put your own values on its {text.count(MARK)} lines marked EDIT.")
    say(f"Then try it, with no motion or RF: {command_line('check', file)}")
