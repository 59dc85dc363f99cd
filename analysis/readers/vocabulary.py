"""What the words of a column's heading add up to."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from ..quantities import unit_factor
from .lexicon import EMPTY, FILLERS, IDEAS, ORDINALS, PHRASES, SHORT, SYMBOLS, UNITS

LEVELS = ("voltage", "current", "watts", "deflection")

_UNIT_KINDS = ("length", "frequency", "voltage", "current", "watts", "angle", "fraction")
_UNIT_WORDS = {word: unit for unit, words in UNITS.items() for word in words.split()}
_OTHER_KINDS = {"db": "decibels", "dbm": "decibels", "div": "deflection"}
_OTHER_KINDS |= dict.fromkeys("ckf", "temperature")
_METRES = re.compile(r"(?:(m)illi|(c)enti)?met(?:er|re)s?")
# Any other sign stays in its word, so that a µm spoiled to "?m" is not taken for metres.
_WORD = re.compile(r"""\d+|[^\d\s_()\[\]{}<>/,.:;*"'’%#=\-–\u200b\ufeff]+|%""")
# Shorter words turn up inside others by chance, unless they are ideographs.
_SHORTEST_PART = 3


@dataclass(frozen=True)
class Role:
    """What a column may hold: its `kinds` of quantity, the first being the usual one.

    A heading calls for it by having all the ideas that it `needs`, and none that it does not
    `allow`; or else by one of its exact `names`.
    """

    kinds: tuple[str, ...]
    needs: str = ""
    allow: str = ""
    names: str = ""


_TEXT, _LENGTH, _RATIO = ("text",), ("length",), ("fraction",)
_AT_MINIMUM = "position minimum probe level power"
ROLES = {
    "sample": Role(_TEXT, "sample", "probe", "samples samplename sampleid specimen load name"),
    "record": Role(_TEXT, names="tandeltarecord"),
    "empty": Role(_TEXT),
    "material": Role(_TEXT, "material", "sample"),
    "temperature": Role(("temperature",), "temperature", "sample probe", "temp"),
    "length": Role(
        _LENGTH, "length", "sample probe material", "samplelength thickness samplethickness"
    ),
    "gap": Role(_LENGTH, "gap", "sample"),
    "backing": Role(_LENGTH, "backing", "length gap", "backinglength"),
    "plunger": Role(_LENGTH, "plunger", "position short"),
    "offset1": Role(_LENGTH),
    "offset2": Role(_LENGTH),
    "frequency": Role(("frequency",), "frequency", "level", "freq f"),
    "wavelength": Role(_LENGTH, names="λg lambdag guidewavelength guidedwavelength"),
    "u_frequency": Role(("frequency",)),
    "position": Role(
        ("length", "voltage"), "position", "probe level potentiometer", "pos probeposition"
    ),
    "mm_per_volt": Role(_RATIO),
    "voltage": Role(LEVELS, "level", "probe", "detector detectorvoltage"),
    "power": Role(("watts", "deflection"), "power", "level probe"),
    "minimum": Role(_LENGTH, "minimum", "position probe level", "minima min minimumposition"),
    "maximum": Role(_LENGTH, "maximum", "position probe level"),
    "vmin": Role(LEVELS, "minimum", "level power probe"),
    "vmax": Role(LEVELS, "maximum", "level power probe"),
    "left": Role(_LENGTH, "left", _AT_MINIMUM),
    "right": Role(_LENGTH, "right", _AT_MINIMUM),
    "left_3db": Role(_LENGTH, "left twice", _AT_MINIMUM),
    "right_3db": Role(_LENGTH, "right twice", _AT_MINIMUM),
    "vswr": Role(_RATIO, "vswr", "level", "swr"),
    "width": Role(_LENGTH, "width", f"twice {_AT_MINIMUM}"),
    "q": Role(_RATIO, names="qfactor qualityfactor unloadedq qunloaded qu güte gute"),
    "u_q": Role(_RATIO),
    "diameter": Role(_LENGTH, names="roddiameter samplediameter diam durchmesser diametre"),
    "incidence": Role(
        ("angle",), names="incidenceangle angleofincidence incidentangle aoi einfallswinkel"
    ),
    "polarization": Role(_TEXT, names="polarisation pol"),
    "transmitted": Role(_RATIO, names="transmittedpower transmittance"),
    "reflected": Role(_RATIO, names="reflectedpower reflectance"),
}
EXACT_NAMES = {
    name.replace("_", ""): role for role in ROLES for name in [role, *ROLES[role].names.split()]
}
del EXACT_NAMES["record"]  # A user's own column of that name counts rows.


def fold(text: str) -> str:
    """`text` in lower case, without accents or other differences of form."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°")).casefold().replace("μ", "u")
    return "".join(c for c in letters if not unicodedata.combining(c)).strip()


_IDEA_OF = {word: idea for idea, words in IDEAS.items() for word in fold(words).split()}
_IDEA_OF |= dict.fromkeys(fold(FILLERS).split(), "")
_ORDER_OF = {w: str(n) for n, ws in enumerate(fold(ORDINALS).split(";"), 1) for w in ws.split()}
_SYMBOL_OF = {letter: idea for idea, letters in SYMBOLS.items() for letter in letters}
_SHORT_NAMES = {"".join(_WORD.findall(name)) for name in fold(SHORT).split(",")}
_EMPTY_NAMES = {"".join(_WORD.findall(name)) for name in fold(EMPTY).split(",")}


def words_of(text: str) -> list[str]:
    """The words and numbers in `text`, folded, with each known phrase as one word."""
    text = re.sub(r"(?:°|\bdeg\.?|\bdegrees?) ?([cfс])\b", r" °\1", fold(text).replace("_", " "))
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er|eme|e|°)(?!\w)", "", text.replace("°с", "°c"))
    text = re.sub(r"\ba\. ?u\b|\barb\W+units?", "au", text)
    text = re.sub(r"\b(micro|milli) ?amp\w*", r"\1amps", text)
    for word, phrase in PHRASES.items():
        text = re.sub(phrase, f" {word} ", text).strip()
    return _WORD.findall(text)


def plain_unit(text: str) -> str | None:
    """The unit that `text` spells, in lower case; None if it is no unit."""
    word = fold(text).strip(" ()[]")
    if metres := _METRES.fullmatch(word):
        return f"{metres[1] or metres[2] or ''}m"
    word = _UNIT_WORDS.get(word, word)
    return word if kind_of(word) else None


@lru_cache(maxsize=1024)
def kind_of(unit: str) -> str | None:
    """The kind of quantity that a plain `unit` measures."""
    return _OTHER_KINDS.get(unit) or next((k for k in _UNIT_KINDS if unit_factor(unit, k)), None)


def unit_suits(unit: str, kinds: tuple[str, ...]) -> bool:
    """Whether a column of one of these `kinds` may have this `unit`, or none."""
    if kind_of(unit) == "decibels":
        return "watts" in kinds or (unit == "db" and "fraction" in kinds)
    return not unit or kind_of(unit) in kinds


def means_short(name: str) -> bool:
    """Whether `name` is a word for the reference short."""
    bare = re.sub(r"^(with|avec|mit|con|com) (the |a )?|(?<=\w) ?\(\D*\)$", "", fold(name))
    return "".join(_WORD.findall(bare)) in _SHORT_NAMES


def means_empty(name: str) -> bool:
    """Whether `name` is a word for a resonator with no sample."""
    return "".join(_WORD.findall(fold(name))) in _EMPTY_NAMES


def ideas_in(word: str) -> list[str] | None:
    """The ideas in a folded word, which may be several run together. None if any is unknown."""
    if word in _IDEA_OF:
        return [_IDEA_OF[word]]
    for cut in range(len(word) - 1, 0, -1):
        parts = word[:cut], word[cut:]
        long_enough = all(len(part.encode(errors="replace")) >= _SHORTEST_PART for part in parts)
        if long_enough and parts[0] in _IDEA_OF and (rest := ideas_in(parts[1])):
            return [_IDEA_OF[parts[0]], *rest]
    return None


def role_from_words(
    words: list[str], unit: str, *, leniently: bool = False
) -> tuple[str, str, bool] | None:
    """A heading's role, its number among columns of that role, and whether only a letter told.

    An unknown word may change the meaning, so it leaves no role unless this reads `leniently`.
    """
    ideas, letters, order = set(), "", ""
    for word in words:
        if word.isdecimal() or word in _ORDER_OF:
            order += _ORDER_OF.get(word, word)
        elif (known := ideas_in(word)) is not None:
            ideas.update(filter(None, known))
        elif word[0] in _SYMBOL_OF and (len(word) == 1 or any(ideas_in(word[1:]) or [])):
            letters += word[0]
            ideas.update(filter(None, ideas_in(word[1:]) or []))
        elif not leniently:
            return None
    by_letter = not ideas
    if by_letter and len(letters) == 1:
        ideas = {"temperature" if kind_of(unit) == "temperature" else _SYMBOL_OF[letters]}
        ideas = ideas if letters == "t" else ideas - {"temperature"}
    if ideas == {"probe"}:  # German for a sample.
        ideas = {"position" if kind_of(unit) == "length" else "level" if unit else "sample"}
    if "potentiometer" in ideas:
        ideas.add("position")
    if ideas == {"frequency"} and order == "0":
        order = ""
    if "twice" in ideas and not ideas & {"left", "right", "width"}:
        ideas.add({"1": "left", "2": "right"}.get(order, "width"))
        order = ""
    if order and ideas - {"probe"} in ({"position"}, {"length"} if by_letter else None):
        ideas, by_letter = {"minimum"}, True  # "x1", "d2", "Position 3".
    is_level = "level" in ideas or any(_SYMBOL_OF[x] in ("level", "power") for x in letters)
    for name, role in ROLES.items():
        needs = set(role.needs.split())
        suits = unit_suits(unit, role.kinds)
        if "length" in role.kinds and is_level and "position" not in ideas:
            suits = kind_of(unit) == "length" and suits
        if needs and needs <= ideas <= needs | set(role.allow.split()) and suits:
            return name, order, by_letter
    return None
