"""Numbers for people, rounded to their uncertainty."""

import math

UNKNOWN = "–"
_PLAIN_MAGNITUDES = range(-5, 6)  # Powers of ten that read well without an exponent.
_MOST_DECIMALS = 15  # A float has no more.


def number(value: float | None, digits: int = 6) -> str:
    """`value` to `digits` significant digits."""
    return UNKNOWN if value is None else f"{value:.{digits}g}"


def plus_minus(value: float | None, u: float | None, digits: int = 6) -> str:
    """Such as "31.60 ± 0.12": `u` to two digits and `value` to match; without `u`, to `digits`."""
    if value is None or not u:
        return number(value, digits)
    shown, shown_u, exponent = _rounded((value, u), u)
    return f"({shown} ± {shown_u}){exponent}" if exponent else f"{shown} ± {shown_u}"


def _rounded(values: tuple[float, float], u: float) -> tuple[str, str, str]:
    last_place = int(f"{u:.1e}".partition("e")[2]) - 1
    magnitude = math.floor(math.log10(max(map(abs, values))))
    power = 0 if magnitude in _PLAIN_MAGNITUDES else magnitude
    decimals = min(power - last_place, _MOST_DECIMALS)
    first, second = (
        f"{round(x / 10.0**power, decimals) + 0.0:.{max(decimals, 0)}f}" for x in values
    )
    return first, second, f"e{power}" if power else ""
