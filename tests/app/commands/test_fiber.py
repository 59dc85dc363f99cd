import numpy as np
import pytest

from support.cli import tandelta, tandelta_json
from support.data import csv_rows, reference
from support.logged import logged
from tandelta.analysis.result import Point, Result
from tandelta.app.plots.axes import new_figure
from tandelta.app.plots.fiber import plot_loss
from tandelta.app.plots.modes import sweep_figure
from tandelta.app.terminal.output import WIDTH
from tandelta.models import InputError, Material
from tandelta.models.fiber import fiber_bend, fiber_mode, fiber_modes

KRS5, TEFLON = "--eps 32 --tan-delta 0.02", "--eps 2.1 --tan-delta 0.002"


def command(options, material=KRS5):
    return f"fiber {material} --frequency 94GHz {options}".split()


def test_json_is_the_reference_table():
    rows = [row for row in reference("fiber") if row["clad_eps"] == 2.1]
    result = tandelta_json(*command("--radius 0.25mm --clad-eps 2.1 --clad-tan-delta 0.002"))
    for mode, row in zip(result["modes"], rows, strict=True):
        assert mode["name"] == row["mode"]
        assert mode["n_eff"] == pytest.approx(row["n_eff"], rel=1e-8)
        assert mode["loss_db_per_m"] == pytest.approx(row["loss_dB_per_m"], rel=1e-8)
        assert mode["core_fraction"] == pytest.approx(row["core_fraction_lossless"], rel=1e-8)
        assert mode["b"] == pytest.approx((row["n_eff"] ** 2 - 2.1) / 29.9, abs=1e-8)
        assert 0 < mode["cladding_loss_db_per_m"] < mode["core_loss_db_per_m"]
    assert result["metal_guide"]["name"] == "WR10"


def test_weak_and_unbound_modes_are_listed_and_marked():
    weak = tandelta(*command("--radius 0.37mm")).text
    assert "HE12 (weak)" in weak
    assert "HE12 is too weakly bound" in weak
    (mode,) = tandelta_json(*command("--radius 0.17mm", "--eps 32 --tan-delta 0.5"))["modes"]
    assert (mode["status"], mode["n_eff"], mode["loss_db_per_m"]) == ("unbound", None, None)


def test_permeability_reaches_the_solver():
    (mode,) = tandelta_json(*command("--radius 0.3mm --mu 2 --mu-tan-delta 0.1", TEFLON))["modes"]
    exact = fiber_mode(Material(2.1, 0.002, 2, 0.1), 0.3e-3, 94e9)
    assert mode["loss_db_per_m"] == pytest.approx(exact.loss_db_per_m)


def test_sweep_lists_each_mode_from_its_cutoff_and_saves_it(tmp_path):
    files = "--csv", tmp_path / "sweep.csv", "--plot", tmp_path / "sweep.svg"
    sweep = tandelta_json(*command("--radius 0.15mm:0.4mm:6 --bend-radius 50mm"), *files)["points"]
    assert [len(point["modes"]) for point in sweep] == [1, 1, 3, 3, 6, 6]
    assert [mode["name"] for mode in sweep[4]["modes"]][:2] == ["HE11", "TE01"]
    rows = csv_rows(files[1])
    assert [row["n_eff"] for row in rows] == [m["n_eff"] for p in sweep for m in p["modes"]]
    assert rows[0]["bend_loss_db_per_m"] > rows[-6]["bend_loss_db_per_m"]
    assert "Radius (mm)" in files[3].read_text(encoding="utf-8")


def test_two_ranges_make_a_grid():
    options = "--radius 0.2mm,0.3mm --frequency 75GHz:110GHz:3 --mode he11"
    sweep = tandelta_json(*command(options))["points"]
    (ax,) = sweep_figure(sweep, ["dispersion"], ["frequency_hz", "radius_m"]).axes
    assert [line.get_label() for line in ax.lines] == ["HE11, 0.2 mm", "HE11, 0.3 mm"]
    assert ax.lines[1].get_ydata() == pytest.approx(
        fiber_mode(Material(32, 0.02), 0.3e-3, [75e9, 92.5e9, 110e9]).b
    )
    assert "Frequency (GHz) Radius (mm)" in tandelta(*command(options)).text


def test_one_point_plots_its_fields(tmp_path):
    path = tmp_path / "fields.svg"
    assert tandelta(*command("--radius 0.37mm --mode TM01"), "--plot", path).status == 0
    assert "H of TM01" in path.read_text(encoding="utf-8")


def test_loss_plot_is_logarithmic_unless_there_is_no_loss():
    for tan_delta, scale in ((0.02, "log"), (0, "linear")):
        modes = fiber_modes(Material(32, tan_delta), np.linspace(1e-4, 3e-4, 9), 94e9)
        assert plot_loss(modes, ax=new_figure().add_subplot()).get_yscale() == scale


def test_a_plot_takes_one_x_for_each_point():
    long, short = (fiber_mode(Material(4), np.linspace(1e-3, 2e-3, n), 94e9) for n in (3, 2))
    ax = plot_loss([long, short], ax=new_figure().add_subplot())
    assert [len(line.get_xdata()) for line in ax.lines] == [3, 2]
    with pytest.raises(InputError, match="one x for each"):
        plot_loss([long], x=[1, 2], ax=ax)


def test_budget_chooses_the_radius():
    result = tandelta_json(*command("--loss-budget 3dB/m"))
    assert result["design"]["core_radius_m"] == pytest.approx(0.1708e-3, abs=5e-8)
    assert result["modes"][0]["loss_db_per_m"] == pytest.approx(3)


def test_budget_left_by_a_given_radius_goes_to_the_bend():
    options = "--radius 0.55mm,0.6mm --loss-budget 3dB/m"
    thin, thick = (p["modes"][0] for p in tandelta_json(*command(options, TEFLON))["points"])
    assert thick["tightest_bend_m"] is None
    options = f"--radius 0.55mm --bend-radius {thin['tightest_bend_m']}m"
    (bent,) = tandelta_json(*command(options, TEFLON))["modes"]
    assert bent["loss_db_per_m"] + bent["bend_loss_db_per_m"] == pytest.approx(3)
    assert bent["bend_method"] == thin["tightest_bend_method"] == "full-vector"
    assert "E in the bend's plane" in tandelta(*command(options, TEFLON)).out


def test_a_bend_outside_the_range_is_marked_as_an_estimate():
    text = tandelta(*command("--radius 0.25mm --bend-radius 2mm")).text
    assert "TM01 are only estimates" in text
    assert "marked ~" in text
    old = tandelta_json(*command("--radius 0.25mm --bend-radius 2mm --bend-method eq32"))
    assert "ten core radii" in old["warnings"][0]


@pytest.mark.parametrize("sizes", ["--radius 2mm", "--radius 0.2mm:0.3mm:400"])
def test_long_tables_and_their_warnings_keep_to_two_screens(sizes):
    lines = tandelta(*command(f"{sizes} --bend-radius 3mm --bend-method marcuse")).out.splitlines()
    assert len(lines) < 80
    assert any(line.startswith("Listed: ") for line in lines)


def test_a_bends_uncertainty_is_that_of_the_exact_figure(tmp_path):
    run = logged(tmp_path, Result(method="two-port", eps=2.1, tan_delta=1e-3, u_eps=1e-3))
    (mode,) = tandelta_json(*command("--radius 1mm --bend-radius 30mm", ""), *run)["modes"]
    low, high = (fiber_bend(Material(x), 1e-3, 94e9, 0.03).loss_db_per_m for x in (2.101, 2.099))
    assert mode["u_bend_loss_db_per_m"] == pytest.approx((high - low) / 2, rel=0.05)


def test_approximations_stand_beside_the_exact_mode():
    result = tandelta_json(*command("--radius 0.605mm --compare", TEFLON))
    b = {row["name"]: row["b"] for row in result["approximations"]}
    assert b["small V"] < b["exact HE11"] < b["LP01"]
    assert b["large V"] is None
    assert result["bulk_loss_estimate"]["loss_db_per_m"] == pytest.approx(4.46, rel=0.05)


def test_mode_below_cutoff_is_explained_beside_the_others():
    result = tandelta_json(*command("--radius 0.2mm --mode HE11 --mode TE01"))
    assert [mode["name"] for mode in result["modes"]] == ["HE11"]
    assert "TE01 is cut off" in result["warnings"][0]


def test_run_gives_every_figure_an_uncertainty(tmp_path):
    constants = {"eps": 32.0, "tan_delta": 0.02, "u_eps": 1e-6, "u_tan_delta": 2e-4}
    point = Point(sample="a", frequency=94e9, **constants)
    run = logged(tmp_path, Result(method="slotted-line", points=(point,), **constants))
    result = tandelta_json(*command("--radius 0.3mm", ""), *run)
    for mode in result["modes"]:
        figures = [key for key, x in mode.items() if isinstance(x, float) and key[:2] != "u_"]
        assert all(mode[f"u_{key}"] is not None for key in figures)
        assert mode["u_loss_db_per_m"] == pytest.approx(0.01 * mode["loss_db_per_m"], rel=0.02)
    assert result["single_mode_band"]["u_cutoff_radius_m"] > 0
    assert len(sweep_figure([result], ["loss"], ["radius_m"]).axes[0].collections) == 3


def test_dispersive_run_gives_each_frequency_its_own_material(tmp_path):
    points = (
        Point(sample="a", frequency=80e9, eps=9, tan_delta=0.1, mu=2, mu_tan_delta=0.1),
        Point(sample="a", frequency=94e9, eps=32, tan_delta=0.02),
    )
    result = Result(method="two-port", eps=8, tan_delta=0.1, dispersive=True, points=points)
    run = logged(tmp_path, result)
    sweep = tandelta_json(*command("--radius 0.37mm --frequency 80GHz,94GHz", ""), *run)["points"]
    low = fiber_mode(Material(9, 0.1, 2, 0.1), 0.37e-3, 80e9)
    assert [p["modes"][0]["n_eff"] for p in sweep] == pytest.approx([low.n_eff, 4.77582752])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "single mode up to a radius of 0.219238 mm"),
        ("--radius 0.2", "no unit"),
        ("--radius -1mm", "radius must be"),
        ("--radius 1m", "too many to list"),
        ("--radius 0.1mm --frequency 30THz", "Check the units"),
        ("--radius 1mm --clad-eps 32", "denser"),
        ("--radius 1mm --clad-tan-delta -1", "cladding's tan δ"),
        ("--radius 1mm --mode LP01", "does not name"),
        ("--radius 0.2mm --mode TE01", "cut off"),
        ("--radius 0.2mm --bend-radius 0.1mm", "larger than the radius"),
        ("--radius 0.1mm,0.2mm --compare", "one frequency"),
        ("--radius 0.2mm --plot-kind loss", "Add --plot"),
        ("--radius 0.2mm --plot-kind loss --plot a.png", "needs a range"),
        ("--radius 1mm:2mm:999 --frequency 1GHz:2GHz:999", "998,001 points"),
        ("--radius 0.2mm --plot a.png --csv a.png", "two results"),
        ("--radius 1mm --tan-delta 1e300", "loss tangent"),
        ("--loss-budget 0dB/m", "loss budget"),
        ("--loss-budget 3dB/m --clad-eps 2.1 --clad-tan-delta 0.002", "No radius meets"),
    ],
)
def test_bad_input_is_explained(options, message):
    outcome = tandelta(*command(options))
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.text


def test_a_dispersive_sweep_is_that_of_its_points(tmp_path):
    points = tuple(
        Point(sample="a", frequency=f, eps=eps, tan_delta=0.01, u_eps=0.02)
        for f, eps in ((75e9, 12), (110e9, 9))
    )
    result = Result(method="two-port", eps=8, tan_delta=0.1, dispersive=True, points=points)
    run, options = (
        logged(tmp_path, result),
        "--radius 0.6mm --bend-radius 4mm --mode HE11 --mode TE01 --mode EH11 --frequency",
    )
    sweep = tandelta_json(*command(f"{options} 75GHz,110GHz", ""), *run)["points"]
    alone = tandelta_json(*command(f"{options} 110GHz", ""), *run)
    assert len(sweep[0]["modes"]) < len(sweep[1]["modes"])
    for found, expected in zip(sweep[1]["modes"], alone["modes"], strict=True):
        for key in ("n_eff", "u_n_eff", "loss_db_per_m", "cutoff_v", "bend_loss_db_per_m"):
            assert found[key] == pytest.approx(expected[key], rel=1e-6)


def test_intervals_do_not_widen_one_points_tables_beyond_the_terminal(tmp_path):
    run = logged(tmp_path, Result(method="two-port", eps=31.6, tan_delta=0.017, u_eps=0.37))
    out = tandelta(*command("--radius 0.171mm", ""), *run).out
    assert out.count("95 %") > 3
    assert "Cutoff (GHz)" in out
    assert max(len(line) for line in out.splitlines() if line.startswith("HE11")) <= WIDTH
