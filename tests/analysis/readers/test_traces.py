"""Sweeps as scripts and spreadsheets in several languages save them."""

import numpy as np
import pytest

from tandelta.analysis import read_records
from tandelta.models import InputError

# 0.5∠90° is 0.5j, and 0.1∠180° is −0.1, which are −6.0206 dB and −20 dB.
POLAR, PARTS = "-6.0206,90,-20,180", "0,0.5,-0.1,0"


def write(path, header, cells, frequencies=("8.2", "8.3")):
    rows = (cells.replace("F", frequency) for frequency in frequencies)
    path.write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    return path


def check(sweep):
    assert sweep.measured == ("s11", "s21")
    assert sweep.frequency.tolist() == [8.2e9, 8.3e9]
    assert sweep.s[:, :, 0] == pytest.approx(np.tile([0.5j, -0.1], (2, 1)), abs=1e-5)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("f [GHz],S11 Betrag [dB],S11 Phase [Grad],S21 Betrag [dB],S21 Phase [Grad]", f"F,{POLAR}"),
        ("f (GHz),S11 real part,S11 imaginary part,Realteil S21,Imaginärteil S21", f"F,{PARTS}"),
        ("f (GHz),S11 (dB),Phase (deg),S21 (dB),Phase (deg)", f"F,{POLAR}"),
        (
            "f (GHz),Reflection (dB),Phase (°),Transmission (dB),Transmission phase (°)",
            f"F,{POLAR}",
        ),
        ("Frequency,S11,,S21,\nGHz,Re,Im,Re,Im", f"F,{PARTS}"),
        ("f_GHz,s11_re,s11_im,s21_re,s21_im,s22_re,s22_im", f"F,{PARTS},nan,nan"),
        ("f_GHz,S11,S21", "F,0.5∠90°,0.1∠180°"),
        ("f_GHz S11 S21", "F 0 + 0.5i -0.1 - 0i"),
        ("# f_GHz s11 s21", " (Fe+00+0.0e+00j)  (0.0e+00+5.0e-01j)  (-1.0e-01+0.0e+00j)"),
        ("# GHz S DB R 50", "F -6.0206 90 -20 180 -inf 0 -inf 0"),
    ],
    ids=range(10),
)
def test_one_path_sweep_in_other_forms(tmp_path, header, cells):
    check(*read_records(write(tmp_path / "sweep.txt", header, cells)))


@pytest.mark.parametrize(
    "names", [("ptfeS11", "ptfeS21"), ("ptfe reflection", "ptfe transmission")]
)
def test_files_are_joined_by_their_names(tmp_path, names):
    parts = zip(names, ("F,0,0.5", "F,-0.1,0"), strict=True)
    (sweep,) = read_records([write(tmp_path / f"{n}.csv", "f (GHz),Re,Im", c) for n, c in parts])
    check(sweep)
    assert sweep.sample == "ptfe"


@pytest.mark.parametrize(
    ("comment", "length"),
    [
        ("thickness_mm=3.16", 0.00316),
        ("Probendicke: 3,16 mm", 0.00316),
        ("PTFE slab, thickness 3.16 mm", 0.00316),
        ("Length = 165 mm", None),
        ("Spacer thickness = 2 mm", None),
    ],
)
def test_thickness_in_a_comment(tmp_path, comment, length):
    path = write(tmp_path / "a.s1p", f"! {comment}\n# GHz S RI R 50", "F 0 0.5")
    assert read_records(path)[0].length == length


@pytest.mark.parametrize(
    "files",
    [
        {
            "ptfe-phase": ("S11 (deg),S21 (deg)", "90,180"),
            "ptfe-mag": ("S11 (dB),S21 (dB)", "-6.0206,-20"),
        },
        {
            "ptfe_S11_Re": ("Real", "0"),
            "ptfe_S21_dB": ("Magnitude (dB)", "-20"),
            "ptfe_S11_Im": ("Imaginary", "0.5"),
            "ptfe_S21_deg": ("Phase (°)", "180"),
        },
    ],
    ids=range(2),
)
def test_the_parts_of_a_trace_may_have_a_file_each(tmp_path, files):
    paths = [write(tmp_path / f"{n}.csv", f"f (GHz),{h}", f"F,{c}") for n, (h, c) in files.items()]
    (sweep,) = read_records(paths)
    check(sweep)
    assert sweep.sample == "ptfe"


@pytest.mark.parametrize(
    ("name", "top", "words"),
    [("nylon-phase", "8.3", "only half of S11"), ("ptfe-phase", "8.4", "frequencies differ")],
)
def test_a_phase_is_not_joined_to_another_sweep(tmp_path, name, top, words):
    magnitude = write(tmp_path / "ptfe-mag.csv", "f (GHz),S11 (dB)", "F,-6")
    phase = write(tmp_path / f"{name}.csv", "f (GHz),S11 (deg)", "F,90", ("8.2", top))
    with pytest.raises(InputError, match=words):
        read_records([magnitude, phase])
