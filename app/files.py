"""Saving results: a file is written whole or not at all, and never over a log."""

import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..models.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SQLITE_HEADER = b"SQLite format 3\0"
_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
Paths = Iterable[Path | None]


def check_destination(path: Path) -> None:
    """Refuse a `path` that cannot or must not be written. Call it before slow work."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file to write.")
    if not path.parent.is_dir():
        raise InputError(
            f"The folder {path.parent} does not exist, so {path.name} cannot be saved."
        )
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER:
                raise InputError(
                    f"{path} is a database, and is not overwritten. Name another file."
                )


def check_destinations(tables: Paths, plots: Paths, inputs: Paths = ()) -> None:
    """Refuse too a plot in an unknown format, a file named twice, and one of the `inputs`."""
    images, read = list(filter(None, plots)), list(filter(None, inputs))
    if odd := next((path for path in images if path.suffix.lower() not in _PLOT_SUFFIXES), None):
        raise InputError(f"A plot is saved as .png, .svg or .pdf, and {odd.name} is none of them.")
    seen: set[Path] = set()
    for path in (*filter(None, tables), *images):
        check_destination(path)
        if path.exists() and any(map(path.samefile, read)):
            raise InputError(f"{path} holds the readings, and is not overwritten. Name another.")
        if path.resolve() in seen:
            raise InputError(f"{path} is named for two results. Give each a file of its own.")
        seen.add(path.resolve())


def write_file(path: Path, content: str | bytes) -> None:
    """Replace the file at `path`; text is written as UTF-8 with its line ends as they are."""
    check_destination(path)
    data = content.encode("utf-8") if isinstance(content, str) else content
    if path.exists() and not path.is_file():  # A device or a pipe, which must not be replaced.
        path.write_bytes(data)
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(data)
        draft.replace(target)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise InputError(f"{path} cannot be saved: {error.strerror}.") from error


def save_figure(figure: "Figure", path: Path) -> None:
    """Save in the format that the name ends with."""
    from matplotlib import rc_context

    image = io.BytesIO()
    # Journals ask for 300 dpi, and refuse the Type 3 fonts that Matplotlib would embed.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(image, format=path.suffix[1:].lower(), dpi=300)
    write_file(path, image.getvalue())


def write_csv(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    """Save flat JSON `rows` as a table. An interval becomes two columns, `_low` and `_high`."""
    from ..analysis.writers.table import csv_text

    flat = [dict(cell for item in row.items() for cell in _cells(*item)) for row in rows]
    header = list(dict.fromkeys(key for row in flat for key in row))
    write_file(path, csv_text(header, [[row.get(key) for key in header] for row in flat]))


def _cells(key: str, value: Any) -> list[tuple[str, Any]]:
    if key.startswith("interval_"):
        return list(zip((f"{key}_low", f"{key}_high"), value or (), strict=False))
    return [(key, value)]
