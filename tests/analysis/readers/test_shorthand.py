"""Headings and abbreviations of students' sheets. Each sheet holds the readings of PLAIN."""

import pytest

from tandelta.analysis import read_records
from tandelta.analysis.readers.headings import parse_heading
from tandelta.analysis.records import remarks_of
from tandelta.models import InputError

HEADER = "sample,length_mm,frequency_GHz,"
BODY = "short,,9.4,46.7,\nshort,,9.4,68.9,\nA,6,9.4,54.9,4\nA,6,9.4,77.1,4\n"
PLAIN = HEADER + "minimum_mm,vswr\n" + BODY
ACROSS = "\nshort,,9.4,46.7,68.9,\nA,6,9.4,54.9,77.1,4\n"
MERGED = HEADER + "minimum_mm,vswr\nshort,,9.4,46.7,\n,,,68.9,\nA,6,9.4,54.9,4\n,,,77.1,4\n"
LEVELS = BODY.replace(",\n", ",,\n").replace(",4\n", ",96,6\n")


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
        return read_records(tmp_path / "sheet.csv", **options)

    return read


def numbers(records):
    return [(r.load.frequency, r.load.length, r.minima, set(r.vswr)) for r in records]


def said(records):
    return {remark.code: remark.severity for remark in remarks_of(records)}


HEADINGS = {
    "vmax": "High (mV)|Amax (mV)|Napięcie maksymalne [mV]|Vmax(rms) (mV)",
    "vswr": "R.O.E.|WFS|VSWR⁻¹|Rapporto d'onda stazionaria|VSWR = sqrt(Vmax/Vmin)|驻波比ρ",
    "minimum": "2nd min (mm)|Min #1 (mm)|m1 (mm)|Dip position (mm)|1º mínimo (mm)|x′ (mm)",
    "left": "xL (mm)|Low side (mm)|Linke Flanke (mm)",
    "left_3db": "Lower 3 dB point (mm)|+3 dB left (mm)|x1 at 2Vmin (mm)",
    "voltage": "Udet (mV)|Stromstärke (µA)|Current (micro amps)|Lock-in (mV)",
    "position": "Potentiometer (V)|Pot voltage (V)|Distance from load (cm)",
    "plunger": "Short position (mm)|Backshort (mm)|Corto móvil (mm)",
    "backing": "Air gap behind the sample (mm)",
    "frequency": "f0 (GHz)|ν (GHz)|Wavemeter (GHz)",
    "": "Shift of minimum (mm)|Cutoff frequency (GHz)|Guide width (mm)|Line length (mm)|DDO",
}


@pytest.mark.parametrize("role", HEADINGS)
def test_headings(role):
    titles = HEADINGS[role].split("|")
    assert {title: parse_heading(1, title).role for title in titles} == dict.fromkeys(titles, role)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (MERGED, "filled-down"),
        (PLAIN.replace("9.4", "").replace(",,,", ",,9.4,", 1), "filled-down"),
        (PLAIN.replace("46.7,", "46.7,∞").replace("68.9,", "68.9,#DIV/0!"), "vswr-unread"),
        (PLAIN.replace(",4\n", ",4:1\n").replace("sample", "Condition"), "columns-recognised"),
        (HEADER + "Minima (mm),,vswr" + ACROSS, "minima-across"),
        (HEADER + "Minimum I (mm),Minimum II (mm),vswr" + ACROSS, "minima-across"),
        (HEADER + "Min A (mm),Min B (mm),vswr" + ACROSS, "minima-across"),
        (HEADER + "1. Minimum/mm,2. Minimum/mm,vswr" + ACROSS, "minima-across"),
        (HEADER + "Position (mm),Max,Min\n" + LEVELS, "square-law-assumed"),
        (
            PLAIN.replace("length_mm,", "").replace("t,,", "t,").replace("A,6", "PTFE 6 mm"),
            "lengths-from-names",
        ),
    ],
    ids=lambda value: value[-20:],
)
def test_shorthand_is_written_out_and_said(read, text, code):
    records = read(text)
    assert numbers(records) == numbers(read(PLAIN))
    assert said(records)[code] == "note"


def test_units_in_the_shorts_cells_do_not_make_its_row_a_header(read):
    assert read(PLAIN.replace("46.7", "46.7 mm").replace("68.9", "68.9 mm")) == read(PLAIN)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("length_mm", "Paksuus (mm)"),
        PLAIN.replace("frequency_GHz", "Taajuus (GHz)"),
        PLAIN.replace("minimum_mm", "Where the minimum lay (mm)"),
        PLAIN.replace("vswr", "Mean VSWR"),
        PLAIN.replace("vswr", "Vmin/Vmax").replace(",4\n", ",0.25\n"),
    ],
    ids=range(5),
)
def test_a_role_that_one_column_alone_could_have_is_guessed_with_a_warning(read, text):
    records = read(text)
    assert numbers(records) == numbers(read(PLAIN))
    assert said(records)["columns-guessed"] == "warning"


def test_a_cutoff_is_not_guessed_to_be_the_frequency(read):
    records = read(
        PLAIN.replace("frequency_GHz", "Cutoff (GHz)").replace("9.4", "6.56"), guide="WR90"
    )
    assert records[0].load.frequency == pytest.approx(9.412e9, rel=1e-4)  # λg is 44.4 mm


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("9.4", ""),
        "sample,λg (mm),minimum_mm\nshort,44.4,46.7\nA,44.4,54.9\n",
        "sample,x1 (mm),x2 (mm)\nshort,44.7,48.7\nshort,66.9,70.9\n",
    ],
    ids=range(3),
)
def test_other_sheets_with_no_frequency(read, text):
    assert read(text, guide="WR90")[0].load.frequency == pytest.approx(9.412e9, rel=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("A,6,9.4,77", ",6,9.4,77"), "row 5.*has no name"),
        (PLAIN.replace("9.4,77", ",77"), "row 5.*has no number"),
        (MERGED.replace("short,,9.4", "B,7,9.4"), "row 3.*has no name"),
        (PLAIN.replace("54.9,4", "54.9,>100"), "row 4.*not a finite number"),
        ("Näyte,Paksuus,Taajuus,Paikka\n" + "A,6,9.4,54.9\n" * 2, "'Taajuus', 'Paikka'.*`columns="),
    ],
    ids=range(5),
)
def test_a_forgotten_cell_or_unknown_headings_are_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("length_mm", x) for x in ("6.00±0.02", "6 +/- .02", "6.00(2)", "6 ± 1 %", "6.0+-0.1")),
        *(("length", x) for x in ("(0.6 ± 0.002) cm", "6 mm ± 20 µm", "6.00 ± 0.02 mm")),
        *((x, "6") for x in ("L (mm ± 0.02)", "Length (±0.02 mm)", "Length (mm) ± 20 µm")),
    ],
)
def test_a_tolerance_leaves_the_value_and_is_said_to_be_unused(read, heading, cell):
    records = read(PLAIN.replace("length_mm", heading).replace("A,6,", f"A,{cell},"))
    assert numbers(records) == numbers(read(PLAIN))
    (remark,) = (x for x in remarks_of(records) if x.code == "tolerance-unused")
    assert (remark.severity, "`uncertainties.length`" in remark.message) == ("warning", True)


@pytest.mark.parametrize(("heading", "cell"), [("length", "6 ± 20 µm"), ("length_mm", "6 ± 5 µm")])
def test_a_tolerances_own_unit_is_not_the_values(read, heading, cell):
    with pytest.raises(InputError, match="row 4"):
        read(PLAIN.replace("length_mm", heading).replace("A,6,", f"A,{cell},"))


def test_a_shift_beside_the_shorts_minimum_is_no_minimum(read):
    with pytest.raises(InputError, match="no column for"):
        read(f"{HEADER}Short minimum (mm),Minimum shift (mm)\nA,6,9.4,46.7,8.2\n")


@pytest.mark.parametrize(
    "text",
    [
        "L (mm),f (GHz),Minimum without sample (mm),Minimum with sample (mm),SWR\n"
        "mm,GHz,mm,mm,\n6,9.4,46.7,54.9,4\n6,9.4,68.9,77.1,4\n",
        "Sample;Length (mm);f (GHz);Short minimum (cm);Sample minimum (mm);SWR\n"
        "A;6;9,4;4,67;54,9;4\nA;6;9,40;4,67;77,1;4\nA;6;9,4;6,89;;\n",
        "Thickness: 6 mm\nf = 9.4 GHz\n"
        "Short min 1 (mm),Short min 2 (mm),Min 1 (mm),Min 2 (mm),VSWR\n46.7,68.9,54.9,77.1,4\n",
    ],
    ids=range(3),
)
def test_the_shorts_minima_may_stand_beside_the_samples(read, text):
    records = read(text)
    assert numbers(records) == numbers(read(PLAIN))
    assert said(records)["short-beside"] == "note"


@pytest.mark.parametrize("ditto", ['""""', "-do-", "〃"])
def test_a_ditto_repeats_the_row_above(read, ditto):
    text = PLAIN.replace("A,6,9.4,77.1", "D,D,D,77.1").replace("short,,9.4,68.9", "D,,D,68.9")
    assert read(text.replace("D", ditto)) == read(PLAIN)


def test_levels_that_may_be_field_strengths_are_warned_of(read):
    records = read(f"{HEADER}minimum_mm,Emax,Emin\n{LEVELS}")
    assert said(records)["square-law-assumed"] == "warning"


def test_a_no_break_space_makes_no_second_piece(read):
    text = PLAIN.replace("A,", "A 1,")
    assert read(text.replace(" ", "\xa0", 1)) == read(text)
