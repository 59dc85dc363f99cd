"""Sheets laid out and worded as in lab reports. The expected numbers are worked by hand."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.data import ROOT, measured
from support.records import contents
from tandelta.analysis import read_records
from tandelta.analysis.readers import read_rows
from tandelta.analysis.records import remarks_of
from tandelta.models import InputError

SHEETS = ROOT / "tests" / "data" / "sheets"
HEADER = "sample,length_mm,frequency_GHz,"
BODY = "short,,9.4,46.7,\nshort,,9.4,68.9,\nA,6,9.4,54.9,3.2\nA,6,9.4,77.1,3.3\n"
PLAIN = HEADER + "minimum_mm,vswr\n" + BODY


@pytest.fixture
def read(tmp_path):
    def read(text, name="sheet.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_records(tmp_path / name, **options)

    return read


def said(records):
    return {remark.code: remark for remark in remarks_of(records)}


def sheet(name, header=None):
    _, own, *body = (SHEETS / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return "\n".join([header or own, *body, ""])


@pytest.mark.parametrize(
    ("name", "code", "minima", "vswr", "widths"),
    [
        ("vmax-vmin", "square-law-assumed", (54.9, 77.15), (3.246, 3.246), ()),
        ("inverse-vswr", "vswr-inverted", (80.85, 104.1), (20.408, 20.408), ()),
        ("minima-across", "minima-across", (63, 85, 107.05), (42.3,), ()),
        ("maxima", "maxima", (55.156, 75.556), (6.17, 6.28), ()),
        ("either-side", "either-side", (68.075, 91.3), (20.9, 20.7), ()),
        ("twice-minimum", "twice-minimum", (71.75, 94.98), (), (0.72, 0.72)),
        ("plunger", "plunger-as-backing", (78.3, 100.3), (42.3, 41.1), ()),
    ],
)
def test_layout_gives_its_first_sample_and_says_how(read, name, code, minima, vswr, widths):
    records = read(sheet(name))
    sample = records[1]
    assert np.multiply(sample.minima, 1e3) == pytest.approx(minima, abs=1e-3)
    assert sample.vswr == pytest.approx(vswr, abs=1e-3)
    assert np.multiply(sample.widths, 1e3) == pytest.approx(widths)
    assert code in said(records)
    assert "columns-unused" not in said(records)


@pytest.mark.parametrize(
    "header",
    [
        "Échantillon,Épaisseur (mm),Fréquence (GHz),Position du minimum (mm),TOS",
        "Probe,Probenlänge in mm,Frequenz / GHz,Lage des Minimums [mm],Welligkeit",
        "MUESTRA,ESPESOR (mm),FRECUENCIA (GHz),MÍNIMO (mm),Relación de onda estacionaria",
        "Amostra,Espessura (mm),Frequência (GHz),Posição do mínimo (mm),ROE",
        "Campione,Spessore (mm),Frequenza (GHz),Minimo (mm),ROS",
        'Образец,"Толщина, мм","Частота, ГГц","Положение минимума, мм",КСВН',
        "样品,样品长度/mm,频率/GHz,波节位置/mm,驻波比",
        "Sample no.,t (mm),f (GHz),x_min (mm),S",
        "Load,L (mm),Frequency f (GHz),Null position (mm),Standing wave ratio",
        "Sample,d (mm),Freq (GHz),Position (mm),VSWR (measured)",
    ],
)
def test_other_wording_changes_nothing_and_is_said(read, header):
    records = read(f"{header}\n{BODY}")
    assert records == read(PLAIN)
    assert list(said(records)) == ["columns-recognised"]


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        ("vmax-vmin", "Minimum (mm),Imax (µA),Imin (µA)"),
        ("vmax-vmin", "dmin (mm),Maximum (mV),Minimum (mV)"),
        ("vmax-vmin", "Minimum (mm),V_max,V_min"),
        ("vmax-vmin", "Minimum (mm),Tension maximale (V),Tension minimale (V)"),
        ("inverse-vswr", "Minimum (mm),1/VSWR"),
        ("minima-across", "1st minimum (mm),2nd minimum (mm),third minimum (mm),SWR"),
        ("minima-across", "Min1_mm,Min2_mm,Min3_mm,SWR"),
        ("minima-across", "x₁ (mm),x₂ (mm),x₃ (mm),SWR"),
        ("maxima", "Position of maximum (mm),VSWR"),
        ("either-side", "x links (mm),x rechts (mm),VSWR"),
        ("either-side", "x1 (mm),x2 (mm),VSWR"),
        ("twice-minimum", "Half-power point 1 (mm),Half-power point 2 (mm)"),
        ("twice-minimum", "Left at 2×min (mm),Right at 2×min (mm)"),
        ("twice-minimum", "x1 (3dB) (mm),x2 (3dB) (mm)"),
        ("plunger", "Sliding short position (mm),Minimum (mm),VSWR"),
    ],
)
def test_layout_in_other_words(read, name, headings):
    expected, found = read(sheet(name)), read(sheet(name, HEADER + headings))
    for theirs, ours in zip(found, expected, strict=True):
        assert (theirs.load, theirs.minima, theirs.widths) == (ours.load, ours.minima, ours.widths)
        assert theirs.vswr == pytest.approx(ours.vswr)


@pytest.mark.parametrize(
    "loads",
    [
        "short (mV),A 7.1 mm (mV),B 12.4 mm (mV),C 19 mm (mV)",
        'Kurzschluss [mV],"A, L = 7,1 mm [mV]",B (12.4mm) [mV],C 1.9 cm [mV]',
        "V_short_mV,V_A_7.1mm_mV,V_B_12.4mm_mV,V_C_19mm_mV",
        "short,A 7.1 mm,B 12.4 mm,C 19 mm\nGHz,mm,mV,mV,mV,mV",
    ],
)
def test_a_column_for_each_load(read, loads):
    scans = read(sheet("column-per-load", "Frequency (GHz),Position (mm)," + loads))
    pieces = [(scan.load.sample, scan.load.length) for scan in scans]
    assert pieces == [("short", None), ("A", 0.0071), ("B", 0.0124), ("C", 0.019)]
    assert [(scan.position[1], scan.voltage[1]) for scan in scans[::3]] == [
        (0.048, 0.0269),
        (0.048, 0.0136),
    ]


def test_minima_with_and_without_the_sample_below_their_statements(read):
    above = "Operating frequency: 9.4 GHz\nCutoff frequency: 6.557 GHz\nSample thickness = 6 mm\n"
    table = "Minimum without sample (cm),Minimum with sample (cm)\n4.67,5.49\n6.89,7.71\n"
    short, sample = read(above + table)
    assert (short.load, sample.load.length) == (read(PLAIN)[0].load, 0.006)
    assert sample.minima == (0.0549, 0.0771)


def test_pieces_without_names_are_told_by_length_and_a_lone_scan_by_its_file(read):
    records = read("".join(line.partition(",")[2] + "\n" for line in PLAIN.splitlines()))
    assert [record.load.sample for record in records] == ["short", "6 mm"]
    (scan,) = read("x (mm),Power (dBm)\n1,-10\n2,-20\n", "A 7.1mm.csv", columns="frequency=9.8GHz")
    assert (scan.load.sample, scan.load.length, scan.load.frequency) == ("A", 0.0071, 9.8e9)
    assert scan.voltage == pytest.approx([0.1, 0.01])


def test_levels_in_decibels_differ_by_twenty_log_of_the_vswr(read):
    (horn,) = read("sample,f_GHz,minimum_mm,max (dB),min (dB)\nhorn,9,40,-10,-30\n")
    assert horn.vswr == pytest.approx((10,))


@settings(max_examples=15)
@given(st.floats(8.2e9, 12.4e9), st.integers(0, 99))
def test_frequency_follows_from_the_minima_within_its_uncertainty(frequency, seed):
    half = 0.5 / math.sqrt((frequency / 299_792_458) ** 2 - (0.5 / 0.02286) ** 2)
    noise = np.random.default_rng(seed).normal(0, 4e-5, 6)
    places = half * np.array([1, 2, 3, 1.3, 2.3, 4.3]) + noise
    rows = zip(["short"] * 3 + ["A"] * 3, places, strict=True)
    load = read_rows("frame", [("sample", "minimum_m"), *rows], guide="WR90")[0].load
    assert abs(load.frequency - frequency) < 4 * load.u_frequency < 0.01 * frequency


def test_scale_and_frequency_come_from_the_shorts_scan(read):
    short, *_ = records = read(sheet("potentiometer"), guide="WR90")
    assert np.diff(short.position) == pytest.approx(0.002, rel=2e-3)
    assert "position-scale-inferred" in said(records)
    stated = read(sheet("potentiometer"), columns="mm_per_volt=10")
    assert stated[0].position[0] == pytest.approx(3.18e-3)
    bare = "".join(line.partition(",")[2] + "\n" for line in sheet("column-per-load").splitlines())
    assert read(bare, guide="WR90")[0].load.frequency == pytest.approx(9.8e9, rel=1e-3)


def test_real_oscilloscope_scan_by_mapping():
    columns = "CH1=position_V,CH2=voltage_V,sample=short,mm_per_volt=1.1585"
    (scan,) = read_records(measured("krejan-scans/NewFile6.csv"), columns=columns, guide="WR90")
    assert scan.load.frequency == pytest.approx(9.0e9, rel=0.01)  # λg is 48.6 mm


@pytest.mark.parametrize(
    "columns",
    [
        "Wer=sample,Wo=minimum,Wie=vswr,Position=",
        "sample=WER; minimum_mm=Wo (mm); vswr=wie",
        {"Wer": "sample", "Wo (mm)": "minimum_mm", "Wie": "vswr"},
    ],
)
def test_columns_are_mapped_by_name(read, columns):
    text = "Wer,length_mm,frequency_GHz,Wo (mm),Wie,Position\n" + BODY
    assert read(text, columns=columns) == read(PLAIN)


@pytest.mark.parametrize(
    ("heading", "cell", "named", "severity"),
    [
        ("Attenuator (dB)", "3", "'Attenuator (dB)'", "warning"),
        ("Vmax (mV)", "98", "'Vmax (mV)'", "warning"),
        ("Position (mm)", "3", "'Position (mm)'", "warning"),
        ("S", "3", "'S'", "warning"),
        ("name", "Ann", "'name'", "note"),
        ("#vswr", "3", "'#vswr'", "note"),
        ("", "3", "column 6", "warning"),
        (None, "cracked", "column 6", "note"),
    ],
)
def test_no_column_is_dropped_without_being_named(read, heading, cell, named, severity):
    header = PLAIN.splitlines()[0] + ("" if heading is None else f",{heading}")
    records = read(header + "\n" + BODY.replace("\n", f",{cell}\n"))
    assert records == read(PLAIN)
    unused = said(records)["columns-unused"]
    assert named in unused.message
    assert unused.severity == severity


def test_labels_part_the_records_and_hold_for_a_whole_piece(read):
    records = read(
        HEADER + "minimum_mm,gap_um,Material,T (K)\nshort,,9,40,,brass,\n"
        "A,6,9,50,20,nylon,296.15\nA,6,9,74,,,296.35\nA,6,9,51,,,353.15\nB,7,9,52,,'=PE,296.25\n"
    )
    assert [(r.material, r.temperature_c, r.load.gap, len(r.minima)) for r in records] == [
        (None, None, None, 1),
        ("nylon", 23.1, 2e-5, 2),
        ("nylon", 80, 2e-5, 1),
        ("=PE", 23.1, None, 1),
    ]


def test_the_short_may_be_slid_back_or_have_another_name(read):
    slid = read("sample,backing_mm,f_GHz,minimum_mm\nshort,0,9,40\nshort,5,9,35\n")
    assert [record.load.backing for record in slid] == [0, 0.005]
    for name in ("Short circuit", "court-circuit", "КЗ"):
        assert contents(read(PLAIN.replace("short", name))) == contents(read(PLAIN))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (sheet("no-frequency"), {}, "no column for the frequency.*`guide`"),
        (sheet("no-frequency"), {"guide": "WR42"}, "outside that guide's band"),
        (sheet("no-frequency").replace("86.55", "80"), {"guide": "WR90"}, "one guide wavelength"),
        (sheet("potentiometer"), {}, "in volts.*mm_per_volt"),
        (sheet("vmax-vmin").replace("98,9.3", "9.3,98", 1), {}, "row 4.*above the maximum"),
        (sheet("vmax-vmin").replace("Vmin (mV)", "Vmin (dB)"), {}, "unlike units"),
        (sheet("either-side").replace("71.75", ""), {}, r"row 4, column 'Right \(mm\)'"),
        (sheet("either-side").replace("Right", "#Right"), {}, "do not make pairs"),
        (sheet("plunger").replace("9.45,,", "9.45,10,"), {}, "row 2.*give the short 0"),
        (PLAIN.replace("vswr", "TOS (%)"), {}, "wrong kind of unit"),
        (PLAIN.replace("vswr", "gap_mm"), {}, "row 4.*backing_mm"),
        (PLAIN.replace("vswr", "temp_C").replace("3.3", "warm"), {}, "row 5.*not a temperature"),
        (PLAIN, {"columns": "Welle=vswr"}, "Welle=vswr.*'minimum_mm', 'vswr'"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_what_cannot_be_inferred_is_refused(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_a_temperature_that_is_one_word_throughout_is_named_and_not_used(read):
    records = read(
        PLAIN.replace("vswr", "vswr,temperature").replace("\n", ",room\n").replace(",room", "", 1)
    )
    assert [each.temperature_c for each in records] == [None, None]
    assert "'temperature'" in said(records)["columns-unused"].message
