import pytest

from support.cli import tandelta, tandelta_json
from support.data import DATA, SCANS

TEXTBOOK = """sample,frequency_GHz,minimum_cm,vswr
short,7.5,0.2,
short,7.5,2.2,
short,7.5,4.2,
load,7.5,0.72,1.5
load,7.5,2.72,
load,7.5,4.72,
"""


@pytest.fixture
def textbook(tmp_path):
    path = tmp_path / "load.csv"
    path.write_text(TEXTBOOK, encoding="utf-8")
    return path


@pytest.mark.parametrize("guide", [(), ("--guide", "coax")])
def test_textbook_load(textbook, guide):
    arguments = ("reflection", textbook, "--scale", "toward-short", "--z0", 50, *guide)
    load = tandelta_json(*arguments)["loads"][1]
    assert (load["guide_wavelength_m"], load["vswr"]) == pytest.approx((0.04, 1.5))
    assert (load["impedance_re_ohm"], load["impedance_im_ohm"]) == pytest.approx(
        (47.3, 19.7), abs=0.05
    )
    assert "47.3 + j19.7" in tandelta(*arguments).out


def test_scans_give_a_row_for_each_load():
    outcome = tandelta("reflection", SCANS / "krs5.csv", "--guide", "WR10")
    assert [line.split()[0] for line in outcome.out.splitlines()[1:5]] == [
        "short",
        "s1",
        "s2",
        "s3",
    ]
    assert "4.0429" in outcome.out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--scale", "up"), "toward-source"),
        (("--z0", "0"), "--z0"),
        (("--guide", "WR10"), "cutoff"),
    ],
)
def test_bad_options(textbook, options, message):
    outcome = tandelta("reflection", textbook, *options)
    assert outcome.status == 2
    assert message in outcome.err


def test_what_the_reader_assumed_is_shown():
    outcome = tandelta("reflection", DATA / "sheets" / "no-frequency.csv", "--guide", "WR90")
    assert "Note: no-frequency.csv: No frequency is given" in outcome.text
