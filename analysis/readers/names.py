"""Text in a spreadsheet's cell. A leading apostrophe marks text that is to be taken as it is."""

import re
import unicodedata

from ..records import REFERENCE

# A formula, a comment or a mark to begin with; or a space at either end, which would be trimmed.
_MISTAKEN = re.compile(r"\A[=+\-@'#\s\ufeff]|\s\Z|\A\Z")
# A spreadsheet would turn "007", "1e3" or "3-4" into another number or a date.
_NUMERIC = re.compile(r"[\d.][\d.,:/%eE+\- ]*")
_KEPT_NUMBER = re.compile(r"(0|[1-9]\d{0,8})(\.\d{0,5}[1-9])?")


def guard(text: str) -> str:
    """`text`, behind an apostrophe if a spreadsheet or our reader would not keep it as it is."""
    return f"'{text}" if _needs_guard(text) else text


def sample_name(cell: str) -> str:
    """The name in a `cell`: what `guard` was given, or else trimmed, with "Short" as "short"."""
    if cell.startswith("'") and _needs_guard(cell[1:]):
        return cell[1:]
    return REFERENCE if _spells_reference(cell) else cell.strip()


def _needs_guard(text: str) -> bool:
    if _MISTAKEN.search(unicodedata.normalize("NFKC", text)):
        return True
    if _NUMERIC.fullmatch(text):
        return not _KEPT_NUMBER.fullmatch(text)
    return text != REFERENCE and _spells_reference(text)


def _spells_reference(text: str) -> bool:
    plain = unicodedata.normalize("NFKC", text).casefold()
    return plain.strip(" \t\r\n'\"‘’“”\u200b\ufeff") == REFERENCE
