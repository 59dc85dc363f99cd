"""A result in a notebook. Each function takes it as `to_json` gives it."""

from collections.abc import Sequence
from html import escape
from typing import Any

from ..models.errors import InputError, require_choice
from .quantities import format_frequency
from .rounding import UNKNOWN, plus_minus

PARTS = ("points", "candidates", "budget", "corrections", "groups", "joint")
_CONSTANTS = {"eps": "ε′", "tan_delta": "tan δ", "mu": "μ′", "mu_tan_delta": "tan δμ"}
# More would push the warnings off the screen.
_MOST_ROWS = 12


def result_frame(result: dict[str, Any], part: str) -> Any:
    require_choice("`part`", part, PARTS)
    try:
        import pandas
    except ImportError:
        raise InputError("A DataFrame needs pandas. Install it: pip install pandas") from None
    rows = [result] if part == "joint" else result[part] or [result] * (part == "groups")
    frame = pandas.DataFrame(
        [{k: v for k, v in row.items() if not isinstance(v, list | dict)} for row in rows]
    )
    unknown = [key for key in frame if frame[key].isna().to_numpy().all()]
    # What was not asked for goes; an unknown ε′ or tan δ stays, as a column of numbers.
    kept = [key for key in unknown if key.removeprefix("u_") in ("eps", "tan_delta")]
    frame = frame.drop(columns=[key for key in unknown if key not in kept])
    first = [key for key in ("material", "temperature_c", "sample", "frequency_hz") if key in frame]
    ordered = frame[[*first, *(key for key in frame if key not in first)]]
    return ordered.astype(dict.fromkeys(kept, float))


def result_html(result: dict[str, Any]) -> str:
    if result["groups"]:
        caption = "Each material and temperature"
        named = [([g["material"], _degrees(g["temperature_c"])], g) for g in result["groups"]]
    elif result["eps"] is None:
        caption = "No single answer: these permittivities all fit"
        named = [([f"candidate {n}", ""], c) for n, c in enumerate(result["candidates"], 1)]
    else:
        caption = f"{result['method'].capitalize()} method; tan δ is {result['loss']}"
        named = [(["joint", ""], result)]
        named += [([p["sample"], format_frequency(p["frequency_hz"])], p) for p in result["points"]]
    keys = [key for key in _CONSTANTS if any(row[key] is not None for _, row in named)]
    rows = [
        _row("td", [*names, *(plus_minus(row[key], row[f"u_{key}"], 4) for key in keys)])
        for names, row in named[:_MOST_ROWS]
    ]
    if len(named) > _MOST_ROWS:
        rows.append(_row("td", [f"and {len(named) - _MOST_ROWS} more", *[""] * (len(keys) + 1)]))
    header = _row("th", ["", "", *(_CONSTANTS[key] for key in keys)])
    warnings = "".join(f"<p><b>Warning:</b> {escape(text)}</p>" for text in result["warnings"])
    return (
        f"<table><caption>{escape(caption)}. ± is one standard uncertainty.</caption>"
        f"<thead>{header}</thead><tbody>{''.join(rows)}</tbody></table>{_law(result['law'])}{warnings}"
    )


def _law(law: dict[str, Any] | None) -> str:
    if law is None:
        return ""
    values = law["parameters"]
    texts = (f"{k} = {plus_minus(x, values[f'u_{k}'])}" for k, x in values.items() if k[:2] != "u_")
    return f"<p><b>{escape(law['name'])} law:</b> {escape(', '.join(texts))}</p>"


def _degrees(value: float | None) -> str | None:
    return None if value is None else f"{value:.5g} °C"


def _row(tag: str, cells: Sequence[str | None]) -> str:
    texts = (UNKNOWN if cell is None else escape(cell) for cell in cells)
    return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>"
