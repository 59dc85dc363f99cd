"""Touchstone files and tables of S-parameters."""

import numpy as np
import pytest
import skrf

from support.data import measured
from tandelta.analysis.readers import read_records
from tandelta.models.errors import InputError

FREQUENCY = np.linspace(8.2e9, 12.2e9, 9)
# Not reciprocal, so that S21 and S12 cannot change places unseen.
S = np.array([[0.3, 0.5], [0.7, 0.1]]) * np.exp(1j * np.arange(36).reshape(9, 2, 2))
PAIRS = {
    "RI": lambda s: (s.real, s.imag),
    "MA": lambda s: (abs(s), np.angle(s, deg=True)),
    "DB": lambda s: (20 * np.log10(abs(s)), np.angle(s, deg=True)),
}
ENTRIES = (S[:, 0, 0], S[:, 1, 0], S[:, 0, 1], S[:, 1, 1])


def numbers(form="RI", unit=1e9, entries=ENTRIES, delimiter=" "):
    columns = [FREQUENCY / unit, *(part for s in entries for part in PAIRS[form](s))]
    rows = np.column_stack(columns)
    return "".join(delimiter.join(f"{x:.12e}" for x in row) + "\n" for row in rows)


CLEAN = "! 23 °C\n# GHz S RI R 50\n" + numbers()
VERSION_2 = (
    "[Version] 2.0\n# GHz S RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] {}\n"
    "[Number of Frequencies] 9\n[Reference]\n75 30\n{}[Network Data]\n{}[End]\n"
)


@pytest.fixture
def read(tmp_path):
    def read(content, name="slab.s2p", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        (sweep,) = read_records(path, **options)
        return sweep

    return read


def assert_is_the_sweep(sweep, s=S):
    assert sweep.sample == "slab"
    assert sweep.frequency.tolist() == FREQUENCY.tolist()
    np.testing.assert_allclose(sweep.s, s, atol=1e-10)


TOUCHSTONE = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "latin-1 comment": CLEAN.encode("latin-1"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.rstrip(),
    "indented": CLEAN.replace("\n", "\n \t"),
    "lower case": CLEAN.lower(),
    "bare title": "Slab in the WR-90 holder\n" + CLEAN,
    "end-of-line comments": CLEAN.replace("\n", " ! 1 2 3\n\n"),
    "options in any order": "#R 50 db hz\n" + numbers("DB", 1),
    "default options": "# S MA\n" + numbers("MA"),
    "other impedance": "# MHz S MA R 377\n" + numbers("MA", 1e6),
    "port impedances": CLEAN.replace("\n", "\n! Port Impedance 480 0 480 0\n"),
    "decimal commas": CLEAN.replace(".", ","),
    "commas between": "# GHz S RI R 50\n" + numbers(delimiter=","),
    "wrapped": "# GHz S RI\n"
    + "".join(
        f"{' '.join(w[:5])}\n{' '.join(w[5:])}\n" for w in map(str.split, numbers().splitlines())
    ),
    "falling": "# GHz S RI\n" + "".join(numbers().splitlines(keepends=True)[::-1]),
    "point at 0 Hz": "# GHz S RI\n0 0 0 1 0 1 0 0 0\n" + numbers(),
    "noise parameters": CLEAN + "8.2 1.5 0.5 60 0.4\n12 2.5 0.4 90 0.3\n",
    "version 2": VERSION_2.format("21_12", "", numbers()),
    "version 2 by rows": VERSION_2.format("12_21", "", numbers(entries=S.reshape(9, 4).T)),
    "version 2 information": VERSION_2.format(
        "21_12", "[Begin Information]\n1 2\n[End Information]\n", numbers()
    ),
}


@pytest.mark.parametrize("name", ["slab.S2P", "slab.txt"])
@pytest.mark.parametrize("variant", TOUCHSTONE)
def test_touchstone_variant(read, variant, name):
    assert_is_the_sweep(read(TOUCHSTONE[variant], name))


@pytest.mark.parametrize("triangle", ["Upper", "Lower"])
def test_triangular_matrix_is_mirrored(read, triangle):
    data = numbers(entries=[ENTRIES[i] for i in (0, 1, 3)])
    mirrored = S.copy()
    mirrored[:, 0, 1] = S[:, 1, 0]
    text = VERSION_2.format("21_12", f"[Matrix Format] {triangle}\n", data)
    assert_is_the_sweep(read(text), mirrored)


@pytest.mark.parametrize(
    ("head", "power", "scale"),
    [
        ("# GHz Z RI R 50\n", 1, 1),
        ("# GHz Y RI R 50\n", -1, 1),
        ("[Version] 2.0\n# GHz Z RI R 75\n[Number of Ports] 1\n[Network Data]\n", 1, 75),
    ],
)
def test_impedance_becomes_reflection(read, head, power, scale):
    z = (1 + ENTRIES[0]) / (1 - ENTRIES[0])
    assert_is_the_sweep(read(head + numbers(entries=[scale * z**power])), S[:, :1, :1])


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("ports", [1, 2])
def test_file_written_by_scikit_rf(read, version, ports):
    network = skrf.Network(f=FREQUENCY, f_unit="Hz", s=S[:, :ports, :ports], name="slab")
    text = network.write_touchstone(return_string=True, form="db", version=version)
    assert_is_the_sweep(read(text, "slab.txt"), network.s)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN[:-30], "line 11, does not have the 9 numbers"),
        (CLEAN[:-6], "row 11.*cut off"),
        (CLEAN.replace("9.200000000000e+00 ", ""), "line [45].* numbers"),
        (CLEAN.replace("9.200000000000e+00", "nine"), "row 5, column 'frequency'"),
        (CLEAN + numbers(), "row 12.*one sweep"),
        (CLEAN + "# Hz S DB R 50\n", "second option line"),
        (CLEAN.replace("RI", "XY"), "'xy' has no place"),
        (CLEAN.replace("RI", "MA"), "negative magnitude"),
        ("# GHz S RI R 50\n" + numbers("MA"), "larger than 10"),
        ("# GHz S RI R 50\n", "no S-parameters"),
        ("# GHz S RI\n9" + " 0 0 0 0 0 0 0 0\n" * 4, "has 4 ports"),
        (VERSION_2.format("21_12", "", numbers().split("\n", 1)[1]), "9 frequencies, but has 8"),
        (numbers(), "`columns=GHz,RI`"),
    ],
    ids=lambda value: value[-20:],
)
def test_faulty_touchstone_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("delimiter", [" ", "\t", ",", ";"])
@pytest.mark.parametrize(
    ("form", "unit", "name"), [("DB", 1, "Hz"), ("MA", 1e6, "MHz"), ("RI", 1e9, "GHz")]
)
def test_error_for_a_headerless_file_gives_the_option_that_reads_it(
    read, form, unit, name, delimiter
):
    text = numbers(form, unit, delimiter=delimiter)
    with pytest.raises(InputError, match=f"`columns={name},{form}`$"):
        read(text, "slab.txt")
    assert_is_the_sweep(read(text, "slab.txt", columns=f"{name},{form}"))


@pytest.mark.parametrize("columns", ["db hz", "HZ;dB/deg", "# Hz S DB R 50", "log mag,phase,Hz"])
def test_columns_in_any_spelling(read, columns):
    assert_is_the_sweep(read(numbers("DB", 1), columns=columns))


def test_columns_may_give_the_order_and_is_passed_over_by_a_file_with_a_header(read):
    by_rows = numbers(entries=S.reshape(9, 4).T)
    assert_is_the_sweep(read(by_rows, columns="GHz,RI,S11,S12,S21,S22"))
    assert_is_the_sweep(read(CLEAN, columns="Hz,DB"))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("DB", "`columns=Hz,DB`"),
        ("Hz,RI", "not real and imaginary.*`columns=Hz,DB`"),
        ("Hz,DB,MA", "both DB and MA"),
        ("Hzz,DB", "Did you mean 'Hz'"),
        ("Hz,DB,S11,S21", "each of its 4 parameter"),
    ],
)
def test_columns_that_cannot_be_right_are_refused(read, columns, message):
    with pytest.raises(InputError, match=message):
        read(numbers("DB", 1), columns=columns)


@pytest.mark.parametrize(
    ("form", "frequency", "pair"),
    [
        ("RI", "frequency", "s{0}{1}r\ts{0}{1}i"),
        ("RI", "freq[Hz]", "re:Trc1_S{0}{1}\tim:Trc1_S{0}{1}"),
        ("DB", "Freq(Hz)", "S{0}{1}(DB)\tS{0}{1}(DEG)"),
        ("DB", "Frequency", "S{0}{1} Log Mag\tS{0}{1} Phase"),
        ("DB", "Freq [Hz]", "dB(S({0},{1})) []\tang_deg(S({0},{1})) [deg]"),
        ("MA", "%Frequency (Hz)", "S{0},{1} Mag \tS{0},{1} Phase (°)"),
        ("MA", "!freq-Hz", "magS{0}{1}\tangS{0}{1}"),
    ],
)
def test_analysers_headings(read, form, frequency, pair):
    pairs = (pair.format(*ports) for ports in ("11", "21", "12", "22"))
    header = "\t".join([frequency, *pairs])
    text = f"BEGIN CH1_DATA\n{header}\n{numbers(form, 1, delimiter=chr(9))}END\n"
    assert_is_the_sweep(read(text, "slab.csv"))


def test_uncertainties_of_magnitude_and_phase_become_one_for_each_part(read):
    header = "%Frequency (Hz)\tS1,1 Mag \tS1,1 u(Mag) \tS1,1 Phase (°)\tS1,1 u(Phase) (°)\n"
    sweep = read(header + f"1e9\t0.5\t0.007\t90\t{np.degrees(0.002)}\n")
    assert sweep.s.item() == pytest.approx(0.5j)
    assert (sweep.u_s.item(), sweep.u_magnitude.item()) == pytest.approx((0.005, 0.007))


@pytest.mark.parametrize(
    ("preamble", "length", "offsets"),
    [
        (
            "Sample holder length = 7 mm\nSample thickness = 2e-3 meters\nDistance to sample = 1mm",
            2e-3,
            (1e-3, 4e-3),
        ),
        ("Sample thickness (mm): 2,5", 2.5e-3, None),
        ("Sample thickness = 2", None, None),
        ("Sample holder length = 2 mm\nSample thickness = 2 mm", 2e-3, (0, 0)),
        ("Distance to sample = 1 mm", None, (1e-3,)),
    ],
)
def test_preamble_gives_what_it_states_and_no_more(read, preamble, length, offsets):
    header = "frequency " + " ".join(f"s{n}r s{n}i" for n in (11, 21, 12, 22))
    sweep = read(f"{preamble}\n{header}\n{numbers(unit=1)}")
    assert_is_the_sweep(sweep)
    assert (sweep.length, sweep.offsets) == (length, offsets)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("frequency,s11r,s11i\n9,0.1,0.2", "'frequency'.*no unit"),
        ("frequency_GHz,s11_mag,s11_phase\n9,0.1,2", "'s11_phase'.*no unit"),
        ("frequency_GHz,s11_mag,s11_deg\n9,-3,20", "negative magnitude"),
        ("frequency_GHz,s31r,s31i\n9,1,0", "ports 1 and 2"),
        ("frequency_GHz,s11r,s11i,s21_dB\n9,0.1,0.2,-3", "no phase for S21"),
        ("frequency_GHz,s21\n9,-3", "row 2.*not a complex number.*s21_dB"),
        ("frequency_GHz,s11r,s11_deg\n9,0,0", "only half of S11"),
        ("frequency_GHz,s11r,s11i\n#DIV/0!,0,0\n9,0,0", "row 2, column 'frequency_GHz'"),
        ("Distance to sample = 3\nfrequency_GHz,s11r,s11i\n9,0,0", "with its unit"),
    ],
)
def test_ambiguous_table_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


ONE_PATH = S * [[1, 0], [1, 0]]
FORWARD = S * [[0, 0], [1, 0]]


def rows(header, cell, entries=ENTRIES, delimiter=";"):
    lines = (
        delimiter.join([f"{f:.0f}", *map(cell, s)])
        for f, *s in zip(FREQUENCY, *entries, strict=True)
    )
    return "\n".join([header, *lines, ""])


@pytest.mark.parametrize(
    ("text", "columns", "s"),
    [
        ("# GHz S RI\n" + numbers(entries=ENTRIES[:2]), None, ONE_PATH),
        (numbers(entries=ENTRIES[:2]), "GHz,RI", ONE_PATH),
        (numbers("DB", entries=ENTRIES[1::-1]), "GHz,DB,S21,S11", ONE_PATH),
        (numbers(entries=ENTRIES[1:2]), "GHz,RI,S21", FORWARD),
        ("f_GHz S21(dB) S21(deg)\n" + numbers("DB", entries=ENTRIES[1:2]), None, FORWARD),
        ("% FREQ S21\n% GHz Re. Im.\n" + numbers(entries=ENTRIES[1:2]), None, FORWARD),
        ("f S21 S21\nGHz dB deg\n" + numbers("DB", entries=ENTRIES[1:2]), None, FORWARD),
        ("% freq re im\n" + numbers(entries=ENTRIES[:1]), "GHz,RI", S[:, :1, :1]),
        ("f_GHz s22r s22i\n" + numbers(entries=ENTRIES[3:]), None, S[:, 1:, 1:]),
        *(
            (
                head + numbers(form, entries=ENTRIES[:2]).replace("\n", filler * 2 + "\n"),
                None,
                ONE_PATH,
            )
            for head, form, filler in [
                ("# GHz S MA\n", "MA", " 0 0"),
                ("# GHz S DB\n", "DB", " 0 0"),
                ("# GHz S DB\n", "DB", " -200 0"),
            ]
        ),
        (rows("Frequency;S11;S21;S12;S22", str), None, S),
        (
            rows(
                "Frequency;S21", lambda s: f"{s.real} + {s.imag}i".replace(".", ","), ENTRIES[1:2]
            ),
            None,
            FORWARD,
        ),
        (rows("", str, delimiter=" "), "Hz,RI,S11,S21,S12,S22", S),
        (rows("Frequency;|S21|", lambda s: str(abs(s)), ENTRIES[1:2]), None, abs(FORWARD)),
        (rows("", lambda s: str(20 * np.log10(abs(s))), ENTRIES[1:2]), "Hz,DB,S21", abs(FORWARD)),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_sweep_has_what_was_measured_and_zeros_for_the_rest(read, text, columns, s):
    sweep = read(text, "slab.txt", columns=columns)
    assert_is_the_sweep(sweep, s)
    assert len(sweep.measured) == np.count_nonzero(s[0])
    assert sweep.magnitude_only == np.isrealobj(s)


def split_files(folder, stem, head, suffix, names=("11", "21", "12", "22")):
    paths = [folder / f"{stem}_S{name}{suffix}" for name in names]
    for path, name in zip(paths, names, strict=True):
        entry = S[:, int(name[0]) - 1, int(name[1]) - 1]
        path.write_text(head.format(name) + numbers(entries=[entry]))
    return paths


@pytest.mark.parametrize(
    ("head", "suffix"),
    [("f_GHz s{0}r s{0}i\n", ".csv"), ("# GHz S RI\n", ".s1p"), ("f_GHz real imag\n", ".txt")],
)
def test_files_of_one_parameter_each_are_joined_by_name(tmp_path, head, suffix):
    other = split_files(tmp_path, "other", head, suffix, ("21", "11"))
    one_path, slab = read_records([*other, *split_files(tmp_path, "slab", head, suffix)[::-1]])
    assert_is_the_sweep(slab)
    assert (one_path.sample, one_path.measured) == ("other", ("s11", "s21"))
    other[0].write_text(other[0].read_text().replace("8.2", "8.1", 1))
    with pytest.raises(InputError, match="frequencies differ"):
        read_records(other)


def test_reflections_of_two_shorted_samples_stay_apart(tmp_path):
    paths = split_files(tmp_path, "slab", "f_GHz s{0}r s{0}i\n", ".csv", ("11", "22"))
    assert [sweep.ports for sweep in read_records(paths)] == [1, 1]


def test_real_partial_sweeps():
    (ptfe,) = read_records(measured("vivaldi-free-space/PTFE.s2p"))
    assert (ptfe.length, ptfe.measured) == (3.16e-3, ("s11", "s21"))
    for name, parameter in (("Figure6b", "s21"), ("Figure23", "s21"), ("Table6c27", "s11")):
        path = measured(f"npl-q/{name}.txt")
        (trace,), (ghz, real, imag, *_) = read_records(path), np.loadtxt(path, comments="%").T
        assert trace.measured == (parameter,)
        np.testing.assert_allclose(trace.frequency, ghz * 1e9)
        np.testing.assert_allclose(trace.s.sum(axis=(1, 2)), real + 1j * imag)


def test_real_touchstone_agrees_with_scikit_rf():
    path = measured("wu-wr90/FR4_d1_82_d2_81_delta_2.S2P")
    (sweep,), peer = read_records(path), skrf.io.Touchstone(path)
    assert np.array_equal(sweep.frequency, peer.f)
    assert np.array_equal(sweep.s, peer.s)


def test_real_tables():
    (rexolite,) = read_records(measured("boivin-coax/rexolite_PAL.txt"))
    assert rexolite.s.shape == rexolite.u_s.shape == (601, 2, 2)
    assert abs(rexolite.s[0, 1, 0]) == pytest.approx(1.000019421, rel=1e-12)
    (magnetic,) = read_records(measured("shi-coax/22-2.txt"))
    assert (magnetic.length, magnetic.offsets) == (2e-3, (0, 4.95e-3))
    assert magnetic.s[0, 0, 1] == 0.7794 - 0.5047j
    with pytest.raises(InputError, match="`columns=Hz,DB`"):
        read_records(measured("huang-wr90/X_band_teflon_notape.txt"))
