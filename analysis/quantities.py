"""Quantities as people write them, such as "94.75GHz" or "0.942 mm", to and from SI."""

import math
import re
import unicodedata
from decimal import Decimal, DecimalException
from typing import Any

from ..models.errors import InputError, unknown_name
from ..models.metal_guide import Guide
from ..models.metals import CONDUCTIVITY
from ..models.resonators.resonator import Resonator

# Factors are decimal so that "0.942 mm" is exactly the float that 0.942e-3 is.
UNITS: dict[str, dict[str, Decimal]] = {
    kind: {unit: Decimal(factor) for unit, factor in factors.items()}
    for kind, factors in {
        "length": {
            **{"m": "1", "cm": "1e-2", "mm": "1e-3", "um": "1e-6", "nm": "1e-9"},
            **{"in": "0.0254", "inch": "0.0254", "mil": "0.0000254"},
        },
        "frequency": {"Hz": "1", "kHz": "1e3", "MHz": "1e6", "GHz": "1e9", "THz": "1e12"},
        "angle": {"rad": "1", "deg": repr(math.pi / 180), "°": repr(math.pi / 180)},
        "time": {"min": "60", "s": "1", "ms": "1e-3", "us": "1e-6", "ns": "1e-9", "ps": "1e-12"},
        "voltage": {"V": "1", "mV": "1e-3", "uV": "1e-6", "nV": "1e-9"},
        "current": {"A": "1", "mA": "1e-3", "uA": "1e-6", "nA": "1e-9"},
        "power": {"dBm": "1"},
        "watts": {"W": "1", "mW": "1e-3", "uW": "1e-6", "nW": "1e-9"},
        "conductivity": {"mS/m": "1e-3", "S/m": "1", "MS/m": "1e6"},
        "attenuation": {"dB/m": "1", "dB/cm": "100", "dB/mm": "1000", "dB/km": "1e-3"},
        "level": {"dB": "1"},
        "fraction": {"": "1", "%": "1e-2", "ppm": "1e-6"},
    }.items()
}

_EXAMPLES = {
    "length": "0.942mm",
    "frequency": "94.75GHz",
    "angle": "20deg",
    "time": "20ms",
    "voltage": "5mV",
    "power": "-10dBm",
    "conductivity": "2e7S/m",
    "attenuation": "3dB/m",
    "level": "30dB",
    "fraction": "0.1%",
}
MOST_POINTS = 100_000
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def unit_factor(unit: str, kind: str) -> Decimal | None:
    """SI value of one `unit` of this `kind`; None if it is no such unit.

    Letter case counts only where it tells two prefixes apart, as in mS/m and MS/m.
    """
    typed = _plain(unit).replace("μ", "u")
    alike = [name for name in UNITS[kind] if name.casefold() == typed.casefold()]
    return UNITS[kind][min(alike, key=lambda name: name[:1] != typed[:1])] if alike else None


def parse_quantity(text: object, kind: str, name: str | None = None) -> float:
    """The SI value of `text`, a number and a unit of `kind`. `name` says whose value it is."""
    what = name or f"The {kind}"
    example = f"Write it like {_EXAMPLES[kind]}."
    match = re.fullmatch(rf"({_NUMBER})\s*(.*)", _plain(str(text)))
    if not match:
        raise InputError(f"{what} is {str(text)!r}, which is not a number with a unit. {example}")
    number, unit = match.groups()
    factor = unit_factor(unit, kind)
    if factor is None:
        known = ", ".join(filter(None, UNITS[kind]))
        cause = f"whose unit is not one of {known}" if unit else "which has no unit"
        if unit.startswith(","):
            cause = "which has a comma where a decimal point belongs"
        raise InputError(f"{what} is {str(text)!r}, {cause}. {example}")
    try:
        value = float(Decimal(number) * factor)
    except DecimalException:
        value = math.inf
    if not math.isfinite(value):
        raise InputError(f"{what} is {str(text)!r}, which is too large. {example}")
    return math.radians(float(number)) if factor == UNITS["angle"]["deg"] else value


def parse_quantities(text: object, kind: str, name: str | None = None) -> tuple[float, ...]:
    """SI values of one quantity, a list ("82mm,81mm") or a range ("75GHz:110GHz:71")."""
    if ":" not in str(text):
        # A comma between digits is a decimal comma, which `parse_quantity` refuses by name.
        items = re.split(r"(?<!\d),|,(?!\d)", str(text))
        return tuple(parse_quantity(item, kind, name) for item in items)
    *ends, count = (part.strip() for part in str(text).split(":"))
    if len(ends) != 2 or not re.fullmatch(r"\d{1,9}", count) or not 2 <= int(count) <= MOST_POINTS:
        raise InputError(
            f"{name or f'The {kind}'} is {str(text)!r}, but a range is first:last:count, with 2 to "
            f"{MOST_POINTS:,} points. Write it like 75GHz:110GHz:71."
        )
    first, last = (parse_quantity(end, kind, name) for end in ends)
    steps = int(count) - 1
    return (*(first + (last - first) * step / steps for step in range(steps)), last)


def parse_temperature(text: object, name: str = "The temperature") -> float:
    """Degrees Celsius from "23C", "23 °C", "296.15K" or "73.4F"."""
    match = re.fullmatch(rf"({_NUMBER})\s*(?:°|o|deg)?\s*([ckf])", _plain(str(text)).casefold())
    if not match or not math.isfinite(float(match[1])):
        raise InputError(f"{name} is {str(text)!r}. Write it with its unit, like 23C or 296K.")
    number = Decimal(match[1])
    celsius = {"c": number, "k": number - Decimal("273.15"), "f": (number - 32) * 5 / 9}
    return float(celsius[match[2]])


def parse_guide(text: str) -> Guide:
    """A guide from its name ("WR10", "7mm") or its size ("22.86x10.16mm", "coax:3.04x7mm")."""
    pair = rf"({_NUMBER})\s*([^\dxX×]*?)\s*[xX×]\s*({_NUMBER})\s*(.*)"
    size = re.fullmatch(rf"((?i:coax)\s*:?\s*)?{pair}", _plain(text))
    if not size:
        return Guide.named(text)
    coax, first, first_unit, second, unit = size.groups()
    names = ("diameter", "diameter") if coax else ("width", "height")
    last = parse_quantity(second + unit, "length", f"The guide's {names[1]}")
    other = parse_quantity(first + (first_unit or unit), "length", f"The guide's {names[0]}")
    if coax:
        return Guide(inner_diameter=min(other, last), outer_diameter=max(other, last))
    return Guide(other, last)


def parse_resonator(text: str) -> Resonator:
    """From "cylinder:90x30mm", "box:22.86x10.16x66mm" or "open:150mm,88mm"."""
    shape: Any
    shape, _, rest = (part.strip() for part in _plain(text).partition(":"))
    # Only an open resonator's sizes are listed with a comma; elsewhere it is a decimal one.
    between = "[xX×,]" if shape.casefold() == "open" else "[xX×]"
    sizes = [size.strip() for size in re.split(between, rest)] if rest else []
    unit = re.sub(_NUMBER, "", sizes[-1], count=1) if sizes else ""
    written = (size + unit * bool(re.fullmatch(_NUMBER, size)) for size in sizes)
    metres = tuple(parse_quantity(size, "length", "The resonator's size") for size in written)
    return Resonator(shape.casefold(), metres)


def parse_walls(text: str) -> str | float:
    """A metal's name, "perfect" or "measured" as it is, or a conductivity in S/m."""
    word = _plain(text).casefold()
    if re.match(_NUMBER, word):
        return parse_quantity(text, "conductivity", "The walls' conductivity")
    if word not in (*CONDUCTIVITY, "measured"):
        raise unknown_name("walls", text, [*CONDUCTIVITY, "measured", "2e7S/m"])
    return word


def format_length(metres: float) -> str:
    """A length for people, in µm below 0.1 mm and otherwise in mm."""
    return f"{metres * 1e6:.6g} µm" if 0 < abs(metres) < 1e-4 else f"{metres * 1e3:.6g} mm"


def format_frequency(hertz: float) -> str:
    """A frequency for people, in MHz below 1 GHz and otherwise in GHz."""
    return f"{hertz / 1e6:.7g} MHz" if abs(hertz) < 1e9 else f"{hertz / 1e9:.7g} GHz"


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()
