"""Tables of reflected or transmitted power against the angle of incidence as records."""

import math
from dataclasses import replace

import numpy as np

from ...models.arrays import Floats
from ..records import WAVES, AngleScan, Polarization, Record
from .fabry_perot import shares_of_power
from .headings import Match, is_bare_angle
from .labels import fill_pieces, or_none, read_labels
from .names import file_sample
from .numerals import BLANKS
from .shorthand import with_stated_above
from .table import Table
from .vocabulary import fold

_POLARIZATIONS: dict[str, Polarization] = {
    **dict.fromkeys(("te", "s", "perpendicular", "senkrecht"), "te"),
    **dict.fromkeys(("tm", "p", "parallel"), "tm"),
}
_WAVE_OF = {"s11_mag": "reflected", "s21_mag": "transmitted"}


def with_angles_named(table: Table) -> Table:
    """Beside powers, a bare "angle" is the incidence; and beside that, S in dB is a power."""
    has_powers, has_sizes = any(map(table.has, WAVES)), any(map(table.has, _WAVE_OF))
    # Elsewhere it is a phase, but that never leads a table and has no polarisation.
    one_frequency = all(len({*cells.texts}) == 1 for cells in table.find("frequency"))
    cells = list(table.cells)
    angle = next((x.column.index for x in cells if is_bare_angle(x.column)), math.inf)
    leads = all(angle < x.column.index for x in cells if x.column.role in _WAVE_OF)
    scanned = has_powers or (one_frequency and has_sizes and (leads or table.has("polarization")))
    for i, each in enumerate(cells if scanned and not table.has("incidence") else ()):
        column = each.column
        if is_bare_angle(column):
            column = replace(column, role="incidence", kind="angle", match=Match.WORDS)
            cells[i] = replace(each, column=column)
            table = replace(table, cells=cells)
            break
    traces = [each.column for each in cells if each.column.parameter]
    if table.has("incidence") and all(x.role in _WAVE_OF and x.in_decibels for x in traces):
        for role, wave in _WAVE_OF.items():
            table = table.with_role(role, wave)
    elif table.has("incidence") and not has_powers:
        table.refuse(
            abs(table.numbers("incidence")) > 0,
            "incidence",
            "is an angle, which a sweep with its phase does not keep. Give each angle a file and a "
            "run of its own, with `incidence` in place of this column; or give magnitudes alone, "
            "under reflected_dB or transmitted_dB.",
        )
    return table


def angle_records(table: Table) -> list[Record]:
    """One for each sample, frequency, polarisation and wave."""
    table = with_stated_above(table)
    table.require("frequency")
    names, sample = table.names("sample")
    pieces = [sample, table.names("record")[1]]
    frequency, incidence = table.positive("frequency"), table.required("incidence")
    table.refuse(abs(incidence) >= np.pi / 2, "incidence", "is not under 90° from the normal.")
    length = table.numbers("length")
    table.refuse(length <= 0, "length", "is not above zero. Correct it.")
    by_piece = table.groups(pieces)
    fill_pieces(length, by_piece)
    table.require_constant("length", length, by_piece)
    polarizations, polarization = _polarizations(table)
    labels, found = read_labels(table, by_piece), []
    powers = shares_of_power(table)
    for group in table.groups([*pieces, frequency, polarization, *labels.keys]):
        for wave, power in powers.items():
            if (rows := group[~np.isnan(power[group])]).size:
                first = rows[0]
                scan = AngleScan(
                    names[sample[first]] or file_sample(table.path),
                    wave,
                    float(frequency[first]),
                    incidence[rows],
                    power[rows],
                    length=or_none(length[first]),
                    polarization=polarizations[polarization[first]],
                    **labels.of(first),
                )
                found.append((first, scan))
    return [scan for _, scan in sorted(found, key=lambda pair: pair[0])]


def _polarizations(table: Table) -> tuple[list[Polarization | None], Floats]:
    words, codes = table.names("polarization")
    odd = np.array([fold(word) not in (*_POLARIZATIONS, *BLANKS, "") for word in words])
    table.refuse(odd[codes], "polarization", "is no polarisation. Write te or tm.")
    meant: list[Polarization | None] = [_POLARIZATIONS.get(fold(word)) for word in words]
    return meant, np.array([meant.index(each) for each in meant])[codes]
