"""Numbers as they are typed or saved: with a decimal point or comma, grouped, or with a unit."""

import cmath
import math
import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError

BLANKS = frozenset(["", "-", "--", "–", "—", "n/a", "na", "nan", "none", "null", "#n/a"])

_NUMERAL = re.compile(r"([-+]?[.,]?\d[\d.,' ]*?)([eEdD][-+]?\d{1,4})? *([^\d\s.,+-]*)")
# "1,234" and "1.234" are each a thousand and more in one half of the world.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_UNGROUPED = re.compile(r"[-+]?\d*[.,]?\d*")
_SIZE = r"(?:±|\+ ?/ ?[-−]|\+-) ?(\d*[.,]?\d+(?:[eE]-?\d+)?)"
_TOLERANCE = re.compile(rf"{_SIZE}( ?%)?|(?<=\d)\(\d\d?\)")
_TOLERATED = re.compile(
    rf"\(?([^±()]*\d) ?([^\d\s±()+]*) ?(?:{_SIZE}|(?<=\d)\(\d\d?\)) ?(%?)\)? ?([^\d\s±()]*)"
)
_PLAIN = b"0123456789eE+-. \t\r\n"
_LONGEST = 100
_REAL = r"(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?"
_POLAR = re.compile(rf"({_REAL})[∠<]([-+]?{_REAL})(?:°|deg)")
_COMPLEX = re.compile(rf"\(?([-+]?{_REAL})?(?:\+?(-)|\+|^)(?:({_REAL})\*?[ij]|[ij]\*?({_REAL}))\)?")


class Stored(str):
    """A number that a workbook holds as a number, so that its point is a decimal point."""


def parse_decimal(decimal: str | None) -> str | None:
    """The mark, "." or ",", that the user named."""
    if decimal is None:
        return None
    marks = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}
    if mark := marks.get(decimal.strip().casefold()):
        return mark
    raise InputError(f"`decimal` is {decimal!r}. Give 'point' or 'comma'.")


def split_numeral(text: str) -> tuple[str, str, str] | None:
    """The digits, exponent and unit in a cell; None if it is not a number."""
    if len(text) > _LONGEST:
        return None
    if not text.isascii():
        text = re.sub("[−–‑]", "-", text).replace("’", "'").replace("\u200b", "")
        # Superscripts stay as they are, or 10³ would become 103.
        text = "".join(
            c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
        )
    text = text.strip().removeprefix("'")
    match = _NUMERAL.fullmatch(text) or _NUMERAL.fullmatch(_nominal(text))
    if not match or not (_UNGROUPED.fullmatch(match[1]) or _GROUPED.fullmatch(match[1])):
        return None
    return match[1], "e" + (match[2] or "e0")[1:], match[3]


def has_tolerance(text: str) -> bool:
    """Whether a cell or a heading states an uncertainty, as in "6.00 ± 0.02" or "6.00(2)"."""
    return any(sign in text for sign in ("±", "+/", "+-", "(")) and bool(_TOLERANCE.search(text))


def without_tolerance(heading: str) -> str:
    """Such as "Length (mm)" from "Length (± 0.02 mm)" or "Length (mm) ± 0.02 mm"."""
    if not (match := re.search(rf"{_SIZE}( ?%| ?[^\W\d]+)?", heading)):
        return heading
    before, after = heading[: match.start()], heading[match.end() :]
    has_own_unit = re.search(r"[(\[/_] ?[^\W\d]+[)\]]?[ ,(\[]*$", before)
    return f"{before} {'' if has_own_unit or '%' in match[0] else match[2] or ''} {after}"


def _nominal(text: str) -> str:
    """The number and its unit in a cell with a tolerance, or else nothing."""
    if not (match := _TOLERATED.fullmatch(text)):
        return ""
    digits, own_unit, size, _, unit = match.groups()
    # In "6 ± 20 µm" the unit is the tolerance's alone.
    if unit and not own_unit and size and _NUMERAL.fullmatch(digits):
        value = exact_value(*(split_numeral(digits) or ("0", "e0"))[:2], grouped=False)
        if abs(value) < Decimal(size.replace(",", ".")):
            return ""
    return f"{digits} {own_unit or unit}"


def is_number(text: str) -> bool:
    """Whether a cell holds a number and nothing else."""
    numeral = split_numeral(text)
    return numeral is not None and not numeral[2]


def is_reading(text: str) -> bool:
    """Whether a cell holds a number of any kind: plain, with a unit, or complex."""
    return bool(split_numeral(text)) or complex_value(text) is not None


def complex_value(text: str) -> complex | None:
    """A cell such as "(0.5+0.4j)", "0,5 - j0,4" or "0.6∠40°"; None if it is not one."""
    text = "".join(text[:_LONGEST].casefold().replace("−", "-").split())
    if polar := _POLAR.fullmatch(text):
        size, degrees = (float(part.replace(",", ".")) for part in polar.groups())
        return cmath.rect(size, math.radians(degrees)) if math.isfinite(size + degrees) else None
    if not (match := _COMPLEX.fullmatch(text)):
        return None
    parts = match[1] or "0", (match[2] or "") + (match[3] or match[4])
    return complex(*(float(part.replace(",", ".")) for part in parts))


def ambiguous_mark(text: str) -> str | None:
    """The mark in a cell that could be either a decimal mark or a thousands separator."""
    numeral = None if isinstance(text, Stored) else split_numeral(text)
    match = numeral and numeral[1] == "e0" and "e0" not in text and _AMBIGUOUS.fullmatch(numeral[0])
    return match[1] if match else None


def shows_decimal(texts: Sequence[str], mark: str) -> bool:
    """Whether any of these cells has `mark` where it can only be a decimal mark."""
    if mark not in "".join(texts):
        return False
    for text in texts:
        if mark in text and not ambiguous_mark(text) and (numeral := split_numeral(text)):
            digits = numeral[0]
            if digits.count(mark) == 1 and digits.rpartition(mark)[2].isdigit():
                return True
    return False


def exact_value(digits: str, exponent: str, *, grouped: bool) -> Decimal:
    """The number that `split_numeral` found. If `grouped`, "1,234" is over a thousand."""
    match = _GROUPED.fullmatch(digits)
    if match and (grouped or not _AMBIGUOUS.fullmatch(digits)):
        return Decimal(f"{match[1].replace(match[2], '')}.{match[3] or ''}{exponent}")
    return Decimal(digits.replace(",", ".") + exponent)


def is_plain(text: str) -> bool:
    """Whether `text` has only the characters of numbers with a decimal point, and white space."""
    return not text.encode("ascii", "replace").translate(None, _PLAIN)


def plain_values(texts: list[str], mark: str, factor: Decimal) -> Floats | None:
    """Quickly, the SI values of cells that all hold plain numbers; None if any does not."""
    if mark == ",":
        if any("." in text for text in texts):
            return None
        texts = [text.replace(",", ".") for text in texts]
    if not is_plain("".join(texts)):
        return None
    try:
        # Scaled in decimal, so that 94750 MHz and 94.75 GHz are the same float.
        values = map(float, texts) if factor == 1 else (float(Decimal(t) * factor) for t in texts)
        return np.fromiter(values, float, len(texts))
    except (ValueError, ArithmeticError):
        return None
