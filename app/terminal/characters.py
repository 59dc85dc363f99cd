"""Text that is safe for any terminal."""

import codecs
import io
import re
import sys
import unicodedata

_SPELLINGS = {
    **{"ε": "eps", "δ": "delta", "μ": "mu", "µ": "u", "λ": "lambda", "Γ": "Gamma", "Ω": "ohm"},
    **{"α": "alpha", "φ": "phi", "χ": "chi", "σ": "sigma", "Δ": "d", "π": "pi", "°": "deg"},
    **{"′": "'", "±": "+/-", "−": "-", "–": "-", "×": "x", "≤": "<=", "≥": ">=", "→": "->"},
}


def survive_any_encoding() -> None:
    """Spell out the symbols that the console's code page lacks, rather than fail on them."""
    codecs.register_error("tandelta-spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="tandelta-spell")


def printable(text: str) -> str:
    """`text` with its control characters written out, so that a name cannot drive the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    spelled = "".join(_SPELLINGS.get(c, c) for c in error.object[error.start : error.end])
    return unicodedata.normalize("NFKD", spelled).encode("ascii", "replace").decode(), error.end
