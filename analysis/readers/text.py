"""A user's file as text, whatever encoding it was saved in."""

import codecs
import locale
import re
import stat
from pathlib import Path

from ...models.errors import InputError

MAX_BYTES = 100_000_000

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# From the escape for a byte that is not UTF-8 to its character in Windows-1252.
_STRAYS = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}
_HEAD = 4096
# A binary file shows control characters within its first few bytes.
_SIGNATURE_LENGTH = 40
# In UTF-16, the least share of all bytes that are zeros on one side, and the most on the other.
_ZEROS_OF_UTF16, _STRAY_ZEROS = 0.25, 0.05
# Legacy text is seldom valid UTF-8 by chance: this many good characters to a bad one are UTF-8.
_GOOD_PER_STRAY = 3
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive",
    b"\x1f\x8b": "a gzip archive",
    b"%PDF-": "a PDF document",
    b"SQLite format 3": "a database",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "rich text",
}


def read_text(path: str | Path, *, encoding: str | None = None) -> str:
    """The text of a file, with every line ending as "\\n".

    A byte-order mark decides the encoding, then `encoding`. With neither, the file is read as
    UTF-16 or UTF-8 if it is that, and else in this computer's legacy code page or Windows-1252.
    """
    path = Path(path)
    text, _ = decode(read_bytes(path), str(path), encoding)
    return re.sub(r"\r\r?\n|\r", "\n", text)


def read_bytes(path: Path) -> bytes:
    """The content of a file of at most `MAX_BYTES`."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"{path} is a folder. Name a file in it.")
        require_within_size(str(path), status.st_size)
        with path.open("rb") as file:
            data = file.read(status.st_size + 1)
            if len(data) > status.st_size:  # A pipe does not know its size.
                data += file.read(MAX_BYTES)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check its name and permissions, and close "
            "any program that has it open."
        ) from None
    require_within_size(str(path), len(data))
    return data


def require_within_size(source: str, size: int) -> None:
    """Refuse `source` if its `size` in bytes is over the limit."""
    if size > MAX_BYTES:
        raise InputError(
            f"{source} is too large: the limit is {MAX_BYTES // 10**6} MB. "
            "Check that it is the right file, or split it."
        )


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, bool]:
    """`data` as text with its line endings as they are, and whether its code page is a guess."""
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"{source} is {kind}, not plain text. Give a text file.")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(data[:_HEAD])
    text, guessed = (_decode_as(data, source, known), False) if known else _decode_unmarked(data)
    if len(_CONTROL.findall(text[:_SIGNATURE_LENGTH])) > 1:
        raise InputError(f"{source} is a binary file, not text. Save it again as text.")
    # DOS programs end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a"), guessed


def _unmarked_utf16(head: bytes) -> str | None:
    """In UTF-16 every other byte of an ASCII character is zero."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) <= _ZEROS_OF_UTF16 * len(head) or min(even, odd) > _STRAY_ZEROS * len(head):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_as(data: bytes, source: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        raise InputError(
            f"{source}, line {line}, is not valid {encoding} text. "
            "Save the file again as UTF-8, or name its encoding with `encoding`."
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"Unknown encoding {encoding!r}. Give `encoding` a name like utf-8, cp1251 or gbk."
        ) from None


def _decode_unmarked(data: bytes) -> tuple[str, bool]:
    text = data.decode("utf-8", "surrogateescape")
    strays = len(data) - len(text.encode("utf-8", "ignore"))
    if not strays:
        return text, False
    if len(text) - len(text.encode("ascii", "ignore")) > _GOOD_PER_STRAY * strays:
        return text.translate(_STRAYS), True  # UTF-8, with a little pasted in from elsewhere.
    try:
        return data.decode(locale.getencoding()), False
    except (UnicodeDecodeError, LookupError):
        # Code pages agree on digits and punctuation, so the wrong one can only misspell words.
        return data.decode("ascii", "surrogateescape").translate(_STRAYS), True
