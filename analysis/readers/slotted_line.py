"""Tables of probe scans and hand readings as records."""

import numpy as np
from numpy.typing import NDArray

from ...models.arrays import Floats
from ...models.errors import InputError
from ...models.metal_guide import Guide
from ..quantities import format_frequency, format_length
from ..records import REFERENCE, HandReadings, Load, Record, Scan
from .hand_columns import HandColumns, hand_columns
from .headings import MINIMA
from .labels import or_none, read_labels
from .shorthand import written_out
from .table import FILL_IN, Table
from .vocabulary import means_short
from .wavelength import frequency_at, period_of_scan, spacing_at, spacing_of_minima

# Over the cutoff, the band in which a guide is used. Outside it, minima were skipped or misread.
_BAND = (1.15, 2.0)
# Guide wavelengths worked out by hand are good to the first share, and are one within the second.
_U_WAVELENGTH, _ONE_WAVELENGTH = 0.003, 0.02


def slotted_line_records(table: Table, guide: Guide | None) -> list[Record]:
    """A scan or a set of hand readings for each load in `table`.

    The `guide` is needed only to infer a frequency or a scale that the table does not give.
    """
    table = written_out(table)
    names, sample = _sample_names(table)
    _, record = table.names("record")
    reference = np.array([name == REFERENCE for name in names])[sample]
    given = table.has("frequency")
    frequency = table.positive("frequency") if given else np.full(len(sample), np.nan)
    length, backing = _lengths(table, reference), _backings(table, reference, sample)
    labels = read_labels(table, table.groups([sample, record, length]), reference)
    setting = np.nan_to_num(np.column_stack((frequency, backing)))
    pieces = table.groups([sample, record, *labels.keys])
    _require_whole_pieces(table, length, setting, reference, pieces)

    position, voltage, scanned = _scan_columns(table)
    keys = [sample, record, length, frequency, backing, scanned, *labels.keys]
    loads = table.groups(keys)
    by_hand = [rows for rows in loads if not scanned[rows[0]]]
    shorts = [rows for rows in loads if scanned[rows[0]] and reference[rows[0]]]
    highest = _BAND[1] * guide.cutoff_frequency if guide and guide.width else np.nan
    hand = hand_columns(table, np.nan_to_num(frequency, nan=highest))
    _require_one_kind_in_a_row(table, hand, scanned)
    minima = _with_maxima(table, hand, by_hand, frequency, guide)
    if scanned.any() and table.find("position")[0].column.kind == "voltage":
        position = position * _metres_per_volt(table, position, voltage, shorts, frequency, guide)
    u_frequency = table.numbers("u_frequency")
    if not given:
        spacing = spacing_of_minima([_filled(minima[rows]) for rows in by_hand])
        if shorts and not spacing:
            spacing = period_of_scan(position[shorts[0]], voltage[shorts[0]])
        spacing = spacing or _stated_spacing(table)
        frequency[:], u_frequency[:] = _inferred_frequency(table, spacing, guide)

    records: list[Record] = []
    for rows in loads:
        first = rows[0]
        load = Load(
            sample=names[sample[first]],
            frequency=float(frequency[first]),
            length=or_none(length[first]),
            backing=float(backing[first]),
            gap=or_none(labels.gap[first]),
            u_frequency=or_none(u_frequency[first]),
        )
        if scanned[first]:
            records.append(Scan(load, position[rows], voltage[rows], **labels.of(first)))
            continue
        read = [tuple(_filled(values[rows])) for values in (minima, hand.vswr, hand.widths)]
        if not read[0]:
            raise table.error(first, _place_role(table), FILL_IN)
        records.append(HandReadings(load, *read, **labels.of(first)))
    return records


def _sample_names(table: Table) -> tuple[list[str], NDArray[np.intp]]:
    """The names, with "short" for the one that means it if none is called so."""
    names, sample = table.names("sample")
    other_words = [name for name in names if means_short(name)]
    if REFERENCE not in names and other_words:
        has_length = table.numbers("length") > 0
        bare = [x for x in other_words if not has_length[sample == names.index(x)].any()]
        if len(bare or other_words) == 1 and (bare or _is_one_for_all(table, "length")):
            (name,) = bare or other_words
            names[names.index(name)] = REFERENCE
            table.remark("short-renamed", f"{name!r} is taken to be the reference short.")
    return names, sample


def _is_one_for_all(table: Table, role: str) -> bool:
    """Whether `role` has a value that was given apart from the rows, and so is not the short's."""
    return any(cells.column.index < 0 and len(cells.texts) == 1 for cells in table.find(role))


def _lengths(table: Table, reference: NDArray[np.bool_]) -> Floats:
    length = table.numbers("length")
    table.refuse(
        (not _is_one_for_all(table, "length")) & reference & (np.abs(length) > 0),
        "length",
        "is a length, but 'short' is the reference and has none. Clear the cell.",
    )
    length[reference] = np.nan
    table.refuse(
        length <= 0, "length", "is not above zero. Give the length, or name the reference 'short'."
    )
    return length


def _require_whole_pieces(
    table: Table, length: Floats, setting: Floats, reference: NDArray[np.bool_], names: list[Floats]
) -> None:
    """Pieces may share a name if each was read like the others; else a length was mistyped."""
    one_row_will_do = len(np.unique(setting[reference], axis=0)) == reference.sum() > 0
    for rows in names:
        lengths, counts = np.unique(length[rows], return_counts=True)
        if len(lengths) == 1:
            continue
        balanced = 2 * counts.min() > counts.max() and (counts.min() > 1 or one_row_will_do)
        settings = (np.unique(setting[rows[length[rows] == x]], axis=0).tobytes() for x in lengths)
        if not (balanced and len(set(settings)) == 1):
            table.require_constant("length", length, [rows])


def _backings(table: Table, reference: NDArray[np.bool_], sample: Floats) -> Floats:
    role = "plunger" if table.has("plunger") and not table.has("backing") else "backing"
    backing = table.numbers(role)
    table.refuse(backing < 0, role, "is below zero. Give the air behind the sample.")
    if _is_one_for_all(table, role):
        backing[reference] = 0
    if not (np.nan_to_num(backing[reference]) == 0).any():
        table.refuse(
            reference,
            role,
            "moves the short back, and no row has the reference short in its own place. Count "
            "the travel from where the short touches the sample, and give the short 0.",
        )
    follows = np.append(False, sample[1:] == sample[:-1])
    given_once = (backing > 0) & ~(follows & (backing == np.roll(backing, 1)))
    table.refuse(
        np.isnan(backing) & follows & np.roll(given_once, 1),
        role,
        "could mean no backing, or that of the row above. Write 0, or repeat the number.",
    )
    if role == "plunger":
        table.remark(
            "plunger-as-backing",
            f"{table.titles(role)} is taken as the air between the sample's back face and the "
            "short, so it must read 0 where they touch.",
        )
    return np.nan_to_num(backing)


def _scan_columns(table: Table) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """Positions and detector readings, and which rows are a scan's."""
    scanned = np.full(len(table.rows), table.has("position") and table.has("voltage"))
    if not scanned.any():
        return np.empty(0), np.empty(0), scanned
    position, voltage = table.numbers("position"), table.numbers("voltage")
    if any(map(table.has, MINIMA)):
        scanned &= ~(np.isnan(position) & np.isnan(voltage))
    table.refuse(scanned & np.isnan(position), "position", FILL_IN)
    table.refuse(scanned & np.isnan(voltage), "voltage", FILL_IN)
    if table.find("voltage")[0].column.kind != "voltage":
        table.remark("detector-reading", f"{table.titles('voltage')} is the detector's reading.")
    return position, voltage, scanned


def _require_one_kind_in_a_row(table: Table, hand: HandColumns, scanned: NDArray[np.bool_]) -> None:
    table.refuse(
        scanned & ~np.isnan(hand.minima).all(axis=1),
        _place_role(table),
        "shares its row with a scan's position and voltage. Give each a row of its own.",
    )
    table.refuse(~scanned & ~hand.filled, _place_role(table), FILL_IN)


def _place_role(table: Table) -> str:
    return next(filter(table.has, MINIMA), "position")


def _with_maxima(
    table: Table, hand: HandColumns, loads: list[Floats], frequency: Floats, guide: Guide | None
) -> Floats:
    """The minima, with one a quarter of a guide wavelength from each maximum that stands alone."""
    maxima = np.where(np.isnan(hand.minima).all(axis=1, keepdims=True), hand.maxima, np.nan)
    if np.isnan(maxima).all():
        return hand.minima
    for rows in table.groups([frequency]):
        alike = [load for load in loads if load[0] in rows]
        read = [_filled(each[load]) for each in (hand.minima, maxima) for load in alike]
        if found := spacing_of_minima(read):
            maxima[rows] += found[0] / 2
        elif guide and not np.isnan(frequency[rows[0]]):
            maxima[rows] += spacing_at(float(frequency[rows[0]]), guide) / 2
        else:
            raise InputError(
                f"{table.source}: the maxima do not show the guide wavelength, which is needed to "
                "place the minima. Give two successive maxima, or `guide` and the frequency."
            )
    table.remark(
        "maxima",
        f"Minima are taken to lie a quarter of a guide wavelength from {table.titles('maximum')}. "
        "A maximum is broad, so minima would give a finer result.",
    )
    return np.hstack([hand.minima, maxima])


def _metres_per_volt(
    table: Table,
    volts: Floats,
    level: Floats,
    shorts: list[Floats],
    frequency: Floats,
    guide: Guide | None,
) -> Floats | float:
    if table.has("mm_per_volt"):
        return table.required("mm_per_volt") / 1000
    periods = [(period_of_scan(volts[rows], level[rows]), frequency[rows[0]]) for rows in shorts]
    known = [(period, f) for period, f in periods if period and not np.isnan(f)]
    if not (known and guide):
        raise InputError(
            f"{table.source} has positions in volts. Give their scale, like "
            "`columns=mm_per_volt=12.2`; or else `guide`, the frequency and a scan of the short "
            "past two minima, to find it from."
        )
    scale = float(np.mean([spacing_at(float(f), guide) / period for (period, _), f in known]))
    table.remark(
        "position-scale-inferred",
        f"{table.titles('position')} is taken as {scale * 1e3:.4g} mm per volt, which gives the "
        f"short's minima their spacing in {guide.name}. The scale is assumed to be linear, and "
        "these readings cannot check the frequency or the guide's width.",
    )
    return scale


def _stated_spacing(table: Table) -> tuple[float, float] | None:
    """Half of the one guide wavelength in a column of its own, and its standard uncertainty."""
    stated = _filled(table.numbers("wavelength")) / 2
    if not stated.size or not np.ptp(stated) < _ONE_WAVELENGTH * stated.min():
        return None
    return float(stated.mean()), max(float(stated.std()), _U_WAVELENGTH * float(stated.mean()))


def _inferred_frequency(
    table: Table, spacing: tuple[float, float] | None, guide: Guide | None
) -> tuple[float, float]:
    lacking = f"{table.source} has no column for the frequency"
    remedy = "Add one, or give it like `columns=frequency=9.4GHz`"
    if not spacing:
        raise InputError(f"{lacking}, and its readings do not show one guide wavelength. {remedy}.")
    if not guide:
        raise InputError(f"{lacking}. {remedy}, or give `guide` to have it found from the minima.")
    frequency, u_frequency = frequency_at(*spacing, guide)
    found = (
        f"a guide wavelength of {format_length(round(2 * spacing[0], 5))} in {guide.name} means "
        f"{format_frequency(round(frequency, -5))}"
    )
    if guide.width and not _BAND[0] < frequency / guide.cutoff_frequency < _BAND[1]:
        raise InputError(f"{lacking}, and {found}, which is outside that guide's band. {remedy}.")
    table.remark(
        "frequency-inferred",
        f"No frequency is given, but {found} ± {u_frequency / 1e6:.2g} MHz, if the guide has "
        "exactly its stated width and no minimum was skipped throughout.",
    )
    return frequency, u_frequency


def _filled(values: Floats) -> Floats:
    return values[~np.isnan(values)]
