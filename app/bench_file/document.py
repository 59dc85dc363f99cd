"""A bench file as TOML, with a remedy for the usual slips of the pen."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ...analysis.readers.text import read_text
from ...models.errors import InputError

_MOST_CHARACTERS = 1_000_000

# No Western word has such a run of these, but other scripts do when read in a Western code page.
_MISREAD = re.compile(r"^[^#\n]*?[\x80-\xffŒœŠšŸŽžƒˆ˜–-™]{4}", re.MULTILINE)

_REMEDIES = {
    "^```": "Delete the lines of backticks.",
    "[“”„‘’]": 'Use plain quotes ("), not typographic ones.',
    r'=\s*"[^"]*\\': "Write a path with forward slashes, or in single quotes.",
    r"=\s*[-+]?\d+,\d": "Use a decimal point, not a comma.",
    r"(?i)=\s*(true|false|yes|no|on|off)\s*$": "Write true or false, in lower case.",
    r"=\s*[^\s\"'#][^\"']*$": 'Put text and quantities in quotes, like length = "0.942mm".',
    r"(?i)^\s*\[\s*samples?\s*\]": "Head each sample with [[samples]], in double brackets.",
    r"^\s*[\w-]+\s*:": "Write key = value, with an equals sign.",
    r"^\s*(;|//|%)": "Start a comment with #.",
}


def read_document(path: Path) -> dict[str, Any]:
    """The tables of the TOML file at `path`."""
    text = read_text(path)
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"{path} is too large for a bench file: the limit is 1 MB.")
    # Text copied from a web page or a manual brings these along, unseen.
    text = re.sub("[\u00a0\u202f]", " ", text).replace("\u200b", "")
    if misread := _MISREAD.search(text):
        line = text.count("\n", 0, misread.end()) + 1
        raise InputError(f"{path}, line {line}, is in an unknown code page. Save it as UTF-8.")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. {_advice(text, error)}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} has a value too long or too deeply nested to read.") from None


def _advice(text: str, error: tomllib.TOMLDecodeError) -> str:
    number = re.search(r"line (\d+)", str(error))
    line = text.split("\n")[int(number[1]) - 1 if number else -1].strip()[:100]
    if not line:
        return "Check that every quote and bracket is closed."
    if "overwrite" in str(error):
        return f"Give this key only once in its table: {line}"
    remedy = next((say for slip, say in _REMEDIES.items() if re.search(slip, line)), "")
    return f"{remedy} The line is: {line}".lstrip()
