"""tandelta plan"""

import csv

import pytest

from support.cli import tandelta, tandelta_json

LOSSY = ("plan", "--eps", 20, "--tan-delta", 0.3, "--frequency", "10GHz")


def test_the_material_and_the_frequency_are_enough():
    outcome = tandelta("plan", "--eps", 4.4, "--tan-delta", 0.02, "--frequency", "10GHz")
    assert outcome.status == 0
    assert "A single branch fits up to ε′ = 100" in outcome.text
    assert "the standard guide, WR90" in outcome.text
    assert "Warning" not in outcome.text


def test_json_table_and_plot_agree(tmp_path):
    table, plot = tmp_path / "plan.csv", tmp_path / "plan.svg"
    plan = tandelta_json(*LOSSY, "--csv", table, "--plot", plot)
    with table.open(encoding="utf-8") as file:
        chosen = [row for row in csv.DictReader(file) if row["recommended"] == "1"]
    assert [float(row["length_m"]) for row in chosen] == plan["lengths_m"]
    for row, sample in zip(chosen, plan["samples"], strict=True):
        for key in ("length_m", "vswr", "u_eps", "u_tan_delta"):
            assert float(row[key]) == pytest.approx(sample[key])
    assert plan["single_branch"]
    (own,) = (each for each in plan["methods"] if each["planned"])
    assert (own["method"], own["u_tan_delta"]) == ("slotted-line", plan["u_tan_delta"])
    assert 0 < plan["u_eps"] <= plan["worst_u_eps"]
    assert "VSWR (dB)" in plot.read_text(encoding="utf-8")


def test_every_flag_reaches_the_plan():
    plan = tandelta_json(
        *("plan", "--material", "KRS-5-10GHz", "--frequency", "9GHz:11GHz:7", "--guide", "WR90"),
        *("--mount", "Insert", "--walls", "2e7S/m", "--samples", 3, "--eps-max", 50),
        *("--shortest", "2mm", "--longest", "12mm", "--vswr-min", 1.5, "--vswr-max", "40dB"),
        *("--eps-tolerance", "2%", "--length-tolerance", "50um"),
        *("--u-length", "10um", "--u-position", "0.05mm"),
    )
    expected = {
        **{"samples": 3, "eps_max": 50, "shortest_m": 2e-3, "longest_m": 12e-3, "readings": "hand"},
        **{"vswr_min": 1.5, "vswr_max": 100, "eps_tolerance": 0.02, "length_tolerance_m": 50e-6},
    }
    assert {key: plan["options"][key] for key in expected} == expected
    assert (plan["fixture"]["mount"], plan["fixture"]["walls"]) == ("insert", 2e7)
    assert (len(plan["frequencies_hz"]), len(plan["lengths_m"]), plan["notes"]) == (7, 3, [])
    assert {line["source"]: line["assumed"] for line in plan["budget"]}["length"] == "10 µm"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--frequency", "10"), "no unit"),
        (("--frequency", "10GHz,94GHz"), "No standard guide"),
        (("--frequency", "500GHz"), "best first: free-space."),
        (("--guide", "free-space"), "take a flat sheet"),
        (("--frequency", "9GHz:11GHz:2001"), "2,000 or fewer"),
        (("--samples", 0), "1 to 8 samples"),
        (("--shortest", "5mm", "--longest", "2mm"), "longer than --longest"),
        (("--shortest", "10um"), "--length-tolerance"),
        (("--longest", "5m"), "Check the units"),
        (("--vswr-max", "high"), "not a VSWR"),
        (("--vswr-min", "40"), "below the upper"),
        (("--eps-tolerance", "5"), "like 2%"),
        (("--eps-max", "1e12"), "Lower --eps-max"),
        (("--line-length", "1000m"), "loses so much"),
        (("--walls", "measured"), "Name a metal"),
        (("--readings", "analyser"), "scan, hand"),
        (("--plot", "plan.doc"), ".png"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(arguments, message):
    outcome = tandelta(*LOSSY, *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
