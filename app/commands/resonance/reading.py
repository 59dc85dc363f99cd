"""The sweeps that `tandelta resonance` is given."""

from dataclasses import replace
from pathlib import Path

from ....analysis.findings import Finding, note
from ....analysis.readers.headerless import UnnamedColumnsError
from ....analysis.records import NetworkSweep, remarks_of
from ....models.errors import InputError
from ...options import FileOptions
from ...settings import read_files

# A resonance needs one trace, whatever it is called.
_BESIDE_THE_POINT = ("trace-named", "parameters-unmeasured", "one-port")


def read_sweeps(files: list[Path], how: FileOptions) -> tuple[list[NetworkSweep], list[Finding]]:
    """With what was assumed. Columns with no header are read if their numbers allow one format."""
    assumed = []
    try:
        records = read_files(files, how, None)
    except UnnamedColumnsError as error:
        if not error.evident or len(files) > 1:
            raise
        records = read_files(files, replace(how, columns=error.evident), None)
        text = f"{files[0].name} has no header, and was read as with `columns={error.evident}`."
        assumed.append(note("columns-assumed", text))
    sweeps = [record for record in records if isinstance(record, NetworkSweep)]
    if len(sweeps) < len(records):
        raise InputError("A resonance is fitted to an analyser's sweep, and this table is none.")
    return sweeps, assumed + [x for x in remarks_of(sweeps) if x.code not in _BESIDE_THE_POINT]
