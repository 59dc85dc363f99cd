"""Text in a spreadsheet's cell. A leading apostrophe marks text that is to be taken as it is."""

import re
import unicodedata
from pathlib import PurePath

from ..records import REFERENCE
from .lexicon import DITTOS

# A formula, a comment, or the apostrophe itself.
_OPENING = re.compile(r"[=+\-@#!%']|//|\Z")
# A spreadsheet would turn "007", "1e3" or "3-4" into another number or a date.
_NUMERIC = re.compile(r"[\d.][\d.,:/%eE+\- ]*")
_KEPT_NUMBER = re.compile(r"(0|[1-9]\d{0,8})(\.\d{0,5}[1-9])?")
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00\u200b\ufeff]")
_SUMMARY = re.compile(r"\s*((grand |sub)?totals?|sum|mean|average|avg|std ?(dev)?)[:\s]*", re.I)


def guard(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet or our reader would not keep it as it is."""
    return f"'{text}" if _needs_guard(text) else text


def sample_name(cell: str) -> str:
    """The name in a `cell`: what `guard` was given, or else tidied, with "Short" as "short"."""
    return cell[1:] if _is_guarded(cell) else _tidy(cell)


def unguarded(cell: str) -> str:
    """The free text in a `cell`."""
    return cell[1:] if _is_guarded(cell) else unicodedata.normalize("NFC", cell).strip()


def file_sample(path: str) -> str:
    """The name for the sample of a file that does not name it."""
    return PurePath(path).stem.encode("utf-8", "replace").decode("utf-8")


def is_summary(cell: str) -> bool:
    """Whether `cell` labels a row of totals or means."""
    return bool(_SUMMARY.fullmatch(cell))


def _is_guarded(cell: str) -> bool:
    return cell.startswith("'") and _needs_guard(cell[1:])


def _needs_guard(text: str) -> bool:
    if _NUMERIC.fullmatch(text):
        return not _KEPT_NUMBER.fullmatch(text)
    opening = _OPENING.match(unicodedata.normalize("NFKC", text))
    return bool(opening) or _tidy(text) != text or is_summary(text) or text in DITTOS


def _tidy(cell: str) -> str:
    name = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).replace("\xa0", " ").strip()
    bare = unicodedata.normalize("NFKC", name).casefold().strip(" .'\"‘’“”")
    return REFERENCE if bare == REFERENCE else name
