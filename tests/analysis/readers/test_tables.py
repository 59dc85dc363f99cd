"""Scans, hand readings and Fabry–Perot readings, as people save them in text."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.data import SCANS, csv_rows, measured
from support.records import contents
from tandelta.analysis import HandReadings, Load
from tandelta.analysis.readers import read_records
from tandelta.models.errors import InputError

HAND = """\
sample,length_mm,backing_mm,frequency_GHz,minimum_mm,vswr,width_mm
short,,,9.375,48.4,,0.12
short,,,9.375,73.0,,0.13
Téflon,1.5,0,9.375,46.9,12.5,
Téflon,1.5,0,9.375,71.5,12.7,
Téflon,1.5,12.3,9.375,55.6,8,
Téflon,1.5,12.3,9.375,80.2,,
"""
SCAN = "sample,length_mm,frequency_GHz,position_mm,voltage_V\n" + "".join(
    f"{load},94.75,{2.54 + 0.0632 * i:.4f},{(3 + i) * 1.1e-3:.5e}\n"
    for load in ("short,", "s1,0.942")
    for i in range(8)
)
POWER = "sample,length_mm,frequency_GHz,transmitted,reflected_dB\n" + "".join(
    f"k,{0.4 + 0.05 * i:.2f},94.75,{0.2 + 0.03 * i:.2f},{-10 - i}\n" for i in range(8)
)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_records(path, **options)

    return read


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def in_header(text, pattern, new):
    header, body = text.split("\n", 1)
    return re.sub(pattern, new, header) + "\n" + body


def after_row_2(text, line):
    lines = text.splitlines(keepends=True)
    return "".join([*lines[:2], line + "\n", *lines[2:]])


def with_unit_row(text):
    header, body = text.split("\n", 1)
    names, _, units = zip(*(title.partition("_") for title in header.split(",")), strict=True)
    return "\n".join([",".join(names), ",".join(units), body])


def quoted(line):
    return ",".join(f'"{cell}"' for cell in line.split(","))


VARIANTS = {
    **{
        encoding: lambda t, encoding=encoding: t.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": lambda t: t.replace("\n", "\r\n"),
    "cr": lambda t: t.replace("\n", "\r"),
    "doubled cr": lambda t: t.replace("\n", "\r\r\n"),
    "no last line break": str.rstrip,
    "ctrl-z": lambda t: t + "\x1a",
    "tabs": lambda t: t.replace(",", "\t"),
    "semicolons": lambda t: t.replace(",", ";"),
    "bars": lambda t: each_line(t, lambda line: f"| {line.replace(',', ' | ')} |"),
    "spaces": lambda t: each_line(t, lambda line: "  ".join(c or "-" for c in line.split(","))),
    "decimal commas": lambda t: t.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": lambda t: t.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": lambda t: each_line(t, quoted).replace(".", ","),
    "padded": lambda t: t.replace(",", " , "),
    "no-break spaces": lambda t: t.replace(",", "\xa0,"),
    "trailing commas": lambda t: each_line(t, lambda line: line + ",,"),
    "empty first column": lambda t: each_line(t, lambda line: "," + line),
    "reversed columns": lambda t: each_line(t, lambda line: ",".join(line.split(",")[::-1])),
    "upper case": lambda t: in_header(t, ".+", lambda match: match[0].upper()),
    "round brackets": lambda t: in_header(t, r"_(\w+)", r" (\1)"),
    "square brackets": lambda t: in_header(t, r"_(\w+)", r"[\1]"),
    "slashes": lambda t: in_header(t, "_", " / "),
    "units in words": lambda t: in_header(t, "_mm", " in millimetres"),
    "units run on": lambda t: in_header(t, "_", ""),
    "wrapped headings": lambda t: in_header(t, r"(\w+)_(\w+)", r'"\1\n(\2)"'),
    "numbered rows": lambda t: "".join(
        f"{i or 'record'},{line}\n" for i, line in enumerate(t.splitlines())
    ),
    "unit row": with_unit_row,
    "commented header": lambda t: "# " + t,
    "title": lambda t: '5" sample length and frequency, 2 May\n\n,,,\n' + t,
    "facts above": lambda t: "Sample,A,Length,1.5,Frequency,9\n" + t,
    "separator line": lambda t: "sep=;\n" + t.replace(",", ";"),
    "empty rows": lambda t: t.replace("\n", "\n\n,,,,\n"),
    "remarks": lambda t: after_row_2(t, "# retuned, 23 C, 2 turns\nsecond day") + "END\n",
    "row commented out": lambda t: after_row_2(t, "#" + t.splitlines()[1]),
    "repeated header": lambda t: after_row_2(t, t.splitlines()[0]),
    "own columns": lambda t: in_header(
        each_line(t, lambda line: line + ',"a, b",21.5,Ann'), '"a, b".*', "batch,humidity,name"
    ),
    "Short": lambda t: t.replace("short", "Short", 1).replace("short", "SHORT "),
    "short of no length": lambda t: t.replace("short,,", "short,0,"),
    "decomposed accent": lambda t: t.replace("é", "e\u0301", 1),
    "true minus signs": lambda t: t.replace("-", "−"),
}


def test_hand_table_gives_the_numbers_in_it(read):
    sample = {"sample": "Téflon", "frequency": 9.375e9, "length": 1.5e-3}
    assert read(HAND) == [
        HandReadings(
            Load(sample="short", frequency=9.375e9), (0.0484, 0.073), widths=(0.12e-3, 0.13e-3)
        ),
        HandReadings(Load(**sample), (0.0469, 0.0715), vswr=(12.5, 12.7)),
        HandReadings(Load(**sample, backing=0.0123), (0.0556, 0.0802), vswr=(8,)),
    ]


def test_scan_keeps_every_reading_in_order():
    scans, rows = read_records(SCANS / "krs5.csv"), csv_rows(SCANS / "krs5.csv")
    assert [scan.load.length for scan in scans] == [None, 0.942e-3, 0.686e-3, 0.414e-3]
    assert np.concatenate([s.voltage for s in scans]).tolist() == [r["voltage_V"] for r in rows]
    positions = np.concatenate([scan.position for scan in scans])
    assert positions * 1e3 == pytest.approx([row["position_mm"] for row in rows], rel=1e-15)


def test_power_in_decibels_is_ten_log(read):
    transmitted, reflected = read(POWER)
    assert (transmitted.wave, reflected.wave) == ("transmitted", "reflected")
    assert (transmitted.power[1], transmitted.length[1]) == (0.23, 0.45e-3)
    assert reflected.power[0] == pytest.approx(0.1)


def test_vswr_in_decibels_is_twenty_log_and_loads_need_no_length(read):
    (horn,) = read("sample,frequency_MHz,minimum_in,vswr_dB,vswr\nhorn,9375,2,20,\nhorn,9375,3,,9")
    assert horn == HandReadings(Load(sample="horn", frequency=9.375e9), (0.0508, 0.0762), (10, 9))


def test_real_hand_table():
    records = read_records(measured("slotted-wr90/sample-a.csv"))
    assert [(r.load.backing, len(r.minima)) for r in records] == [(0, 4), (0, 4), (0.0123, 4)]


@pytest.mark.parametrize("clean", [HAND, SCAN, POWER], ids=["hand", "scan", "power"])
@pytest.mark.parametrize("variant", VARIANTS)
def test_variant_reads_as_the_clean_table(read, clean, variant):
    assert contents(read(VARIANTS[variant](clean))) == contents(read(clean))


@pytest.mark.parametrize(
    ("unit", "cell"),
    [
        *[("_MHz", cell) for cell in ("9375", '"9,375"', '"9,375.0"', "9 375", "9'375", "9.375e3")],
        *[("_Hz", cell) for cell in ('"9,375,000,000"', "9\u202f375\u202f000\u202f000", "9.375D9")],
        *[("", "9.375 GHz"), ("_GHz", "9375MHz"), ("_GHz", "'9.375"), ("_GHz", "９.３７５")],
    ],
)
def test_frequency_in_any_spelling_is_the_same_float(read, unit, cell):
    assert read(HAND.replace("_GHz", unit).replace("9.375", cell)) == read(HAND)


def test_point_separates_thousands_beside_decimal_commas(read):
    german = HAND.replace(",", ";").replace(".", ",").replace("GHz", "MHz")
    assert read(german.replace("9,375", "9.375")) == read(HAND)


def test_number_that_could_be_either_needs_the_decimal_option(read):
    table = "sample\tfrequency_MHz\tminimum_mm\nshort\t9,375\t48\n"
    with pytest.raises(InputError, match=r"row 2, column 'frequency_MHz'.*`decimal"):
        read(table)
    assert read(table, decimal="point")[0].load.frequency == 9375e6
    assert read(table, decimal="comma")[0].load.frequency == 9.375e6
    with pytest.raises(InputError, match="`decimal"):
        read(table, decimal="both")


def test_name_in_another_alphabet_needs_its_encoding(read):
    data = HAND.replace("Téflon", "Образец").encode("cp1251")
    with pytest.raises(InputError, match=r"row 4, column 'sample'.*`encoding"):
        read(data)
    assert read(data, encoding="cp1251")[1].load.sample == "Образец"
    assert read(("Измерение\n" + SCAN).encode("cp1251"))[1].load.sample == "s1"


def test_spaces_cannot_show_the_shorts_empty_length(read):
    assert contents(read(SCAN.replace(",", " "))) == contents(read(SCAN))


def test_columns_option_stands_in_for_a_header(read):
    header, body = SCAN.split("\n", 1)
    with pytest.raises(InputError, match=f"{header}.*`columns"):
        read(body)
    assert contents(read(body, columns=header)) == contents(read(SCAN))


def test_sample_may_be_numbered_with_a_hash(read):
    assert read(SCAN.replace("s1", "#1"))[1].load.sample == "#1"


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        (HAND, "vswr", "vsrw", "'vsrw' is not known. Did you mean 'vswr'"),
        (HAND, "vswr", "VSWR guessed", "Did you mean 'vswr'"),
        (HAND, "backing_mm", "baking_mm", "Did you mean 'backing_mm'"),
        (HAND, "backing_mm", "air gap (mm)", "Did you mean 'backing_mm'"),
        (HAND, "width_mm", "slot width (mm)", "Did you mean 'width_mm'"),
        (HAND, "minimum_mm", "minimu_mm", "Did you mean 'minimum_mm'"),
        (HAND, "length_mm", "lenght_mm", "Did you mean 'length_mm'"),
        (HAND, "length_mm", "length (?m)", "is not known.*um for µm"),
        (HAND, "width_mm", "vsrw_dB", "Did you mean 'vswr'"),
        (HAND, "12.5", "∞", "row 4, column 'vswr'.*clear the cell"),
        (HAND, "1.5,0,9.375,71.5,12.7", "x,x,x,x,x", "row 5, column 'frequency_GHz'"),
        (HAND, "length_mm", "length_ft", "'length_ft' is not known"),
        (HAND, "length_mm", "length", "row 4, column 'length': '1.5' has no unit"),
        (HAND, "length_mm", "length_GHz", "'length_GHz' has the wrong kind of unit"),
        (HAND, "width_mm", "Minimum (in)", "columns 5 .* and 7 .* both give the minimum"),
        (HAND, "1.5,0,9.375,71.5", "2.5,0,9.375,71.5", "row 5, column 'length_mm'.* in row 4"),
        (HAND, "1.5,0,9.375,71.5", ",0,9.375,71.5", "row 5, column 'length_mm'"),
        (HAND, "12.3,9.375,80.2", ",9.375,80.2", "row 7, column 'backing_mm'.*Write 0"),
        (HAND, "short,,,", "short,2,,", "row 2, column 'length_mm'.*reference"),
        (HAND, "12.5", "0.08", "row 4, column 'vswr'.*inverse"),
        (HAND, "46.9", '"46,900"', "row 4, column 'minimum_mm'.*ambiguous"),
        (HAND, "46.9", "46.9.1", "row 4, column 'minimum_mm'"),
        (HAND, "46.9", "4_6", "row 4, column 'minimum_mm'.*not a number"),
        (HAND, "46.9", "10³", "row 4, column 'minimum_mm'.*not a number"),
        (HAND, "46.9", "46.9 GHz", "row 4, column 'minimum_mm'.*not a number"),
        (HAND, "46.9", "04.Jun", "row 4, column 'minimum_mm'.*date"),
        (HAND, "46.9", "1e999", "row 4, column 'minimum_mm'.*too large"),
        (HAND, "46.9,12.5", ",", "row 4, column 'minimum_mm'.*no number"),
        (HAND, "46.9,12.5,", "46,9,12.5,", "row 4, has 8 cells"),
        (HAND, "Téflon,1.5,0,9.375,71.5", ",1.5,0,9.375,71.5", "row 5, column 'sample'"),
        (HAND, "Téflon,1.5,12.3,9.375,80.2", "Total,6,24,56,375", "row 7.*summary"),
        (HAND, "Téflon", '"Téflon', "row 4, opens a quote"),
        (HAND, "Téflon", "#PTFE", "row 4.*commented out"),
        (SCAN, "s1,0.942,94.75,2.5400,", "s1;0.942;94.75;2.5400;", "row 10, is not split"),
        (SCAN, "2.5400", "2,5400", "row 2, has 6 cells"),
        (SCAN, "3.30000e-03", "nan", "row 2, column 'voltage_V'.*no number"),
        (SCAN, "94.75", "-94.75", "row 2, column 'frequency_GHz'.*above zero"),
        (SCAN, "s1,", SCAN.split("\n")[0].replace("_V", "_mV") + "\ns1,", "row 10.*other columns"),
        (SCAN, "voltage_V", "CH2", "no column for the voltage"),
        (POWER, "0.20", "20", "row 2, column 'transmitted'.*ratio"),
        (POWER, "reflected_dB", "reflected", "row 2, column 'reflected'.*reflected_dB"),
        (POWER, "reflected_dB", "reflected_dBm", "wrong kind of unit"),
    ],
    ids=lambda value: value[:20],
)
def test_fault_is_named_with_its_place(read, table, old, new, message):
    with pytest.raises(InputError, match=message):
        read(table.replace(old, new, 1))


def test_file_cut_anywhere_in_its_last_row_is_refused(read):
    for lost in range(2, len(SCAN.splitlines()[-1]) + 1):
        with pytest.raises(InputError, match="row 17"):
            read(SCAN[:-lost])


@given(
    st.sampled_from([HAND, SCAN, POWER]), st.integers(0, 400), st.text(',;"\n#-.e\0 9x', max_size=5)
)
def test_damage_never_crashes(tmp_path_factory, table, place, junk):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_text(table[:place] + junk + table[place + 2 :], encoding="utf-8")
    try:
        assert read_records(path)
    except InputError as error:
        assert "damaged.csv" in str(error)


def pieces(*rows):
    lines = ["short,,9,48", "short,,9,72", *(f"PTFE,{row}" for row in rows)]
    return "\n".join(["sample,length_mm,frequency_GHz,minimum_mm", *lines, ""])


def test_pieces_that_were_read_alike_may_share_a_name(read):
    _, first, second = read(pieces("5,9,40", "5,9,64", "8,9,33", "8,9,57"))
    assert (first.load.length, first.minima) == (0.005, (0.040, 0.064))
    assert (second.load.length, second.minima) == (0.008, (0.033, 0.057))


@pytest.mark.parametrize(
    "rows",
    [
        ("5,9,40", "6,9,64"),
        ("5,9,40", "5,9,64", "5,9,88", "50,9,112"),
        ("5,9,40", "5,9,64", "6,10,33", "6,10,53"),
        ("5,9,40", "5,9,64", ",9,88", ",9,112"),
    ],
)
def test_a_mistyped_length_is_not_taken_for_another_piece(read, rows):
    with pytest.raises(InputError, match="differs from the same sample's length"):
        read(pieces(*rows))
