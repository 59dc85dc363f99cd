import numpy as np
import pytest

from support.cli import tandelta, tandelta_json
from support.data import csv_rows, reference
from support.logged import logged
from tandelta.analysis.result import Point, Result
from tandelta.app.plots.axes import new_figure
from tandelta.app.plots.modes import sweep_figure
from tandelta.app.plots.rect import plot_dispersion
from tandelta.models import Material
from tandelta.models.rect import CrossSection, rect_modes, sweep_modes

GAAS = "--eps 13.1 --tan-delta 0.001"


def command(options="", material=GAAS):
    return f"rect {material} --width 1.3mm --height 0.65mm --frequency 94GHz {options}".split()


def test_json_is_the_reference_table():
    rows = [row for row in reference("rect") if row["width_mm"] == 1.3]
    result = tandelta_json(*command())
    assert [mode["name"] for mode in result["modes"]] == ["Ex11", "Ey11", "Ex21", "hybrid"]
    for mode, row in zip(result["modes"], rows, strict=True):
        assert mode["b"] == pytest.approx(row["b"], abs=mode["b_error"] + 1e-6)
        assert mode["n_eff"] == pytest.approx(row["n_eff"], abs=1e-5)
        assert mode["loss_db_per_m"] == pytest.approx(row["loss_dB_per_m"], rel=1e-3)
        assert 0.8 < mode["core_fraction"] < 1


def test_surroundings_and_permeability_reach_the_solver():
    options = "--mu 1.2 --clad-eps 1.1 --clad-tan-delta 0.01 --ground --modes 1"
    (mode,) = tandelta_json(*command(options))["modes"]
    section = CrossSection.rod(
        Material(13.1, 0.001, 1.2), 1.3e-3, 0.65e-3, cladding=Material(1.1, 0.01), ground=True
    )
    assert mode["n_eff"] == rect_modes(section, 94e9, count=1).modes[0].n_eff


@pytest.mark.parametrize(("count", "names"), [(1, ["Ex11"]), (2, ["Ex11", "Ey11"])])
def test_a_square_gives_as_many_modes_as_asked_and_says_if_that_parts_a_pair(count, names):
    result = tandelta_json(*command(f"--width 0.9mm --height 0.9mm --modes {count}"))
    assert [mode["name"] for mode in result["modes"]] == names
    assert len({mode["n_eff"] for mode in result["modes"]}) == 1
    assert any("degenerate partner" in text for text in result["warnings"]) == (count == 1)


def test_a_sweep_of_a_square_dashes_the_second_of_a_pair():
    options = "--width 1mm,2mm --height 1mm,2mm --method marcatili --modes 2"
    points = tandelta_json(*command(options))["points"]
    (ax,) = sweep_figure(points, ["dispersion"], ["width_m"]).axes
    styles = {line.get_label(): line.get_linestyle() for line in ax.lines}
    assert styles == {"Ex11": "-", "Ey11": "--"}


def test_no_mode_is_a_result_with_a_reason():
    outcome = tandelta(*command("--frequency 10GHz"))
    assert outcome.status == 0
    assert "too weakly bound" in outcome.text


def test_compare_gives_every_method_and_no_error_for_the_approximations():
    result = tandelta_json(*command("--compare --modes 1"))
    others = result["other_methods"]
    assert len({result["method"], *(other["method"] for other in others)}) == 5
    for other in others:
        (mode,) = other["modes"]
        assert mode["b"] == pytest.approx(result["modes"][0]["b"], abs=0.015)
        assert mode["b_error"] is None


def test_a_sweep_saves_a_row_for_each_mode_and_point_and_a_plot(tmp_path):
    options = "--frequency 30GHz:110GHz:5 --method marcatili --modes 2 --plot-kind loss"
    files = "--csv", tmp_path / "a.csv", "--plot", tmp_path / "a.svg"
    result = tandelta_json(*command(options), *files)
    rows = csv_rows(tmp_path / "a.csv")
    assert (rows[0]["frequency_hz"], rows[0]["b"]) == (30e9, None)
    assert [row["b"] for row in rows if row["b"]] == [
        mode["b"] for point in result["points"] for mode in point["modes"]
    ]
    assert {row["track"] for row in rows} == {None, "Ex11", "Ey11"}
    assert result["warnings"][0].startswith("At 30 GHz")
    assert "Loss (dB/m)" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_saved_fields_carry_one_watt(tmp_path):
    files = "--fields-csv", tmp_path / "f.csv", "--plot", tmp_path / "f.png"
    assert tandelta(*command("--modes 1"), *files).status == 0
    table = np.genfromtxt(tmp_path / "f.csv", delimiter=",", names=True)
    cell = np.diff(np.unique(table["x_m"]))[0] * np.diff(np.unique(table["y_m"]))[0]
    flow = table["ex_re_v_per_m"] * table["hy_re_a_per_m"]
    flow -= table["ey_re_v_per_m"] * table["hx_re_a_per_m"]
    assert flow.sum() * cell / 2 == pytest.approx(1, abs=0.01)
    assert (tmp_path / "f.png").stat().st_size > 10_000


def test_several_methods_share_one_plot():
    section, methods = CrossSection.rod(Material(5), 2e-3, 1e-3), ["marcatili", "effective-index"]
    sweeps = [sweep_modes(section, [110e9, 90e9], count=1, method=method) for method in methods]
    ax = plot_dispersion(*sweeps, ax=new_figure().add_subplot())
    assert [text.get_text() for text in ax.get_legend().get_texts()] == methods
    assert list(ax.lines[1].get_ydata()) == list(sweeps[1].tracks[0].values("b")[::-1])


def measured(folder, **constants):
    points = (Point(sample="a", frequency=94e9, **constants),)
    return logged(folder, Result(method="slotted-line", points=points, **constants))


def test_a_run_gives_every_figure_an_uncertainty(tmp_path):
    run = measured(tmp_path, eps=13.1, tan_delta=0.001, u_eps=1e-4, u_tan_delta=1e-4)
    (mode,) = tandelta_json(*command("--modes 1", ""), *run)["modes"]
    assert mode["u_loss_db_per_m"] == pytest.approx(0.1 * mode["loss_db_per_m"], rel=0.01)
    assert all(0 < mode[f"u_{key}"] < 1e-4 for key in ("n_eff", "b", "core_fraction"))


def test_a_bend_and_a_budget_with_their_uncertainties(tmp_path):
    """A step of one standard uncertainty, solved in full, moves each figure by its `u_`."""
    options = "--width 0.8mm --height 0.4mm --modes 1 --bend-radius 1.5mm --loss-budget 20dB/m"
    run = measured(tmp_path, eps=13.1, tan_delta=2e-4, u_eps=0.03, u_tan_delta=1e-7)
    (mode,) = tandelta_json(*command(options, ""), *run)["modes"]
    (moved,) = tandelta_json(*command(options, "--eps 13.13 --tan-delta 2e-4"))["modes"]
    assert mode["bend_n_eff"] == pytest.approx(2.06362, abs=2e-4)
    assert mode["bend_loss_db_per_m"] == pytest.approx(13.6, rel=0.15)
    for key in ("n_eff", "bend_n_eff", "bend_loss_db_per_m", "junction_loss_db", "tightest_bend_m"):
        assert mode[f"u_{key}"] == pytest.approx(abs(moved[key] - mode[key]), rel=0.1), key


def test_a_bend_that_loses_the_mode_gives_null_and_says_why():
    result = tandelta_json(*command("--modes 1 --frequency 40GHz --bend-radius 1mm"))
    assert result["modes"][0]["bend_loss_db_per_m"] is None
    assert "does not survive" in result["warnings"][0]


def test_the_ground_s_loss_goes_as_the_root_of_its_resistivity():
    perfect, good, poor = (
        tandelta_json(*command(f"--modes 1 --method marcatili {ground}"))["modes"][0]
        for ground in ("--ground", "--ground-metal 4e7S/m", "--ground-metal 1e7S/m")
    )
    loss = good["conductor_loss_db_per_m"]
    assert good["loss_db_per_m"] == pytest.approx(perfect["loss_db_per_m"] + loss)
    assert poor["conductor_loss_db_per_m"] == pytest.approx(2 * loss)


def test_a_long_table_is_thinned_and_says_so():
    outcome = tandelta(*command("--modes 1 --frequency 90GHz:100GHz:500"))
    assert len(outcome.out.splitlines()) < 70
    assert "50 of 500 points" in outcome.text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--width 1.3", "no unit"),
        ("--height 0mm", "height must be"),
        ("--frequency -1GHz", "frequency must be"),
        ("--frequency 94Hz", "Check the units"),
        ("--tan-delta 1e6", "is a metal"),
        ("--modes 0", "from 1 up"),
        ("--method fem", "Unknown method"),
        ("--eps 1", "Nothing guides"),
        ("--clad-eps 20", "Nothing guides"),
        ("--substrate-eps 20", "Nothing guides"),
        ("--substrate-thickness 1mm", "--substrate-eps"),
        ("--mu 2 --method marcatili", "magnetic"),
        ("--ground-metal cheese", "Unknown"),
        ("--bend-radius 5mm --method marcatili", "full-vector only"),
        ("--bend-radius 0.5mm --modes 1", "inside the guide"),
        ("--loss-budget 3", "no unit"),
        ("--fd-grid 15", "two whole numbers"),
        ("--width 1mm:2mm:3 --frequency 1GHz:2GHz:3", "not both"),
        ("--width 1mm:2mm:3 --band", "not a range"),
        ("--width 1mm:2mm:100000", "5,000 or fewer"),
        ("--plot-kind loss", "Add --plot"),
        ("--plot-kind loss --plot a.png", "needs a range"),
        ("--field-mode 5", "up to --modes"),
        ("--width 0.5m --height 0.5m --modes 2000", "GB"),
    ],
)
def test_bad_input(options, words):
    outcome = tandelta(*command(options))
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.text
