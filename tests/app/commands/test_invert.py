import csv
from unittest import mock

import pytest

from support.cli import tandelta, tandelta_json
from support.data import SCANS, measured

KRS5 = (SCANS / "krs5.csv", "--guide", "WR10", "--mount", "wafer", "--walls", "2e7S/m")
ONE_LENGTH = (SCANS / "one-length.csv", *KRS5[1:])
HAND = "sample,length_mm,frequency_GHz,minimum_mm,vswr\nshort,,10,50,80\na,5,10,45,{vswr}\n"


def test_the_json_has_the_result_and_its_points(tmp_path):
    found = tandelta_json(
        "invert", *KRS5, "--csv", tmp_path / "p.csv", "--plot", tmp_path / "p.png"
    )
    assert found["eps"] == pytest.approx(31.6, rel=1e-3)
    assert found["tan_delta"] == pytest.approx(0.017, rel=0.02)
    assert 0 < found["u_eps"] < 0.5
    assert [candidate["eps"] for candidate in found["candidates"]] == [found["eps"]]
    assert {point["frequency_hz"] for point in found["points"]} == {94.75e9}
    with (tmp_path / "p.csv").open(encoding="utf-8", newline="") as file:
        assert [float(row["eps"]) for row in csv.DictReader(file)] == [
            p["eps"] for p in found["points"]
        ]
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_real_minima_give_a_permittivity_and_say_what_they_cannot():
    path = measured("slotted-wr90/sample-a.csv")
    arguments = ("invert", path, "--guide", "WR90", "--mount", "wafer", "--eps-near", "3")
    found = tandelta_json(*arguments)
    assert 2.20 < found["eps"] < 2.40
    assert found["tan_delta"] is None
    text = tandelta(*arguments).text
    assert "tan δ unknown" in text
    assert "spacing" in text


def test_several_branches_exit_3_and_are_listed():
    outcome = tandelta("invert", *ONE_LENGTH, "--json")
    assert (outcome.status, outcome.json["eps"], outcome.json["u_eps"]) == (3, None, None)
    assert "--eps-near" in outcome.err
    shown = tandelta("invert", *ONE_LENGTH).text
    assert all(f"{each['probability']:.3g}" in shown for each in outcome.json["candidates"])
    assert tandelta_json("invert", *ONE_LENGTH, "--eps-near", 30)["eps"] == pytest.approx(
        31.6, rel=2e-3
    )


def test_a_stated_uncertainty_reaches_the_budget():
    def share(u_length):
        budget = tandelta_json("invert", *KRS5, "--assume", "ideal", "--u-length", u_length)[
            "budget"
        ]
        return next(line["u_eps"] for line in budget if "length" in line["source"])

    assert share("4um") == pytest.approx(2 * share("2um"), rel=0.1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("absent.csv", *KRS5[1:]), "absent.csv"),
        ((*KRS5, "--guide", "WR11"), "Unknown guide"),
        ((*KRS5, "--guide", "WR5"), "below the cutoff"),
        ((KRS5[0], "--guide", "WR10"), "--mount"),
        ((KRS5[0], "--mount", "wafer"), "--guide"),
        ((*KRS5, "--mount", "waver"), "Did you mean 'wafer'"),
        ((*KRS5, "--gap", "5"), "no unit"),
        ((*KRS5, "--gap", "1mm"), "third of the guide"),
        ((*KRS5, "--walls", "measured"), "--line-length"),
        ((*KRS5, "--u-length", "-1um"), "zero or more"),
        ((*KRS5, "--eps-near", "nan"), "finite"),
        ((*KRS5, "--length", "1mm"), "network-analyser"),
        ((*KRS5, "--magnetic"), "two-port"),
        ((*KRS5, "--csv", KRS5[0]), "not overwritten"),
        ((*KRS5, "--giude", "WR10"), "--guide"),
        ((KRS5[0], *KRS5), "named twice"),
    ],
)
def test_bad_input_exits_2_with_its_cause(arguments, cause):
    outcome = tandelta("invert", *arguments, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_a_vswr_below_one_is_refused(tmp_path):
    (tmp_path / "hand.csv").write_text(HAND.format(vswr=0.5), encoding="utf-8")
    outcome = tandelta("invert", tmp_path / "hand.csv", "--guide", "WR90", "--mount", "insert")
    assert outcome.status == 2
    assert "below 1" in outcome.err


def test_the_tables_need_details_and_the_next_step_follows_the_budget():
    short, full = (tandelta("invert", *KRS5, *more) for more in ((), ("--details",)))
    assert "Uncertainty budget" not in short.out
    assert short.out.endswith("For the tables: add --details\n")
    parts = ("Classical route", "Uncertainty budget", "\ntotal ", "Gap: ", "Next: ", "  ε′     31.")
    assert sorted(parts, key=full.out.index) == list(parts)
    for outcome in (short, full):
        assert "would change ε′ by +0.9" in outcome.text
        assert "measure the air gap closely, and give --gap and --u-gap" in outcome.text


@pytest.mark.parametrize(("more", "named"), [((), "krs5.csv"), (("--material", "KRS-5"), "KRS-5")])
def test_a_plot_names_its_material_guide_and_frequency(more, named, tmp_path):
    with mock.patch("tandelta.app.results.text.save_figure") as save:
        tandelta_json("invert", *KRS5, "--plot", tmp_path / "p.png", *more)
    assert save.call_args.args[0].axes[0].get_title("left") == f"{named}, WR10, 94.75 GHz"
