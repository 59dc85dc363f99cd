"""A report's file, in the format that its name ends with."""

from pathlib import Path

from ...models.errors import InputError
from ..files import check_destination, write_file
from .document import Page

_SUFFIXES = (".html", ".htm", ".pdf")


def check_report_path(path: Path) -> None:
    """Call it before slow work."""
    check_destination(path)
    is_device = path.exists() and not path.is_file()
    if path.suffix.lower() not in _SUFFIXES and not is_device:
        raise InputError(f"A report is saved as .html or .pdf, and {path.name} is neither.")


def save_report(page: Page, path: Path) -> None:
    check_report_path(path)
    if path.suffix.lower() == ".pdf":
        from .pdf import report_pdf

        write_file(path, report_pdf(page))
    else:
        from .html import report_html

        write_file(path, report_html(page))
