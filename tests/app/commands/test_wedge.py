import numpy as np
import pytest
from matplotlib.figure import Figure

from support.cli import tandelta, tandelta_json
from support.data import csv_rows, reference
from support.logged import logged
from tandelta.analysis.result import Point, Result
from tandelta.app.plots.wedge import plot_echo_width, plot_rays
from tandelta.models import Material
from tandelta.models.wedge import diffraction, trace_rays

FERRITE = {"eps": 7.4, "tan_delta": 0.15, "mu": 1.4, "mu_tan_delta": 0.48}
TYPED_FERRITE = "--eps 7.4 --tan-delta 0.15 --mu 1.4 --mu-tan-delta 0.48"


def command(options, material=TYPED_FERRITE):
    """Later options replace these defaults."""
    return f"wedge {material} --frequency 10GHz --angle 20deg --incidence 42deg {options}".split()


def points(options, material=TYPED_FERRITE):
    return tandelta_json(*command(options, material))["points"]


def d_of(point):
    return complex(point["d_re"], point["d_im"])


def reference_row(polarization, observation_deg):
    wanted = {**FERRITE, "angle_deg": 20, "incidence_deg": 42}
    wanted |= {"polarization": polarization, "observation_deg": observation_deg}
    return next(row for row in reference("wedge") if wanted.items() <= row.items())


def test_the_default_is_exact_hard_backscatter():
    payload = tandelta_json(*command(""))
    (point,) = payload["points"]
    exact = d_of(reference_row("hard", 42))
    assert [point[key] for key in ("incidence_deg", "observation_deg")] == [42, 42]
    assert (point["method"], point["note"], payload["warnings"]) == ("full-wave", None, [])
    assert d_of(point) == pytest.approx(exact, rel=1e-5)
    width = abs(exact) ** 2 * 0.0299792458 / (2 * np.pi)
    assert point["echo_width_db"] == pytest.approx(10 * np.log10(width), abs=1e-3)


def test_soft_bistatic():
    (point,) = points("--polarization soft --observation 7deg")
    assert d_of(point) == pytest.approx(d_of(reference_row("soft", 7)), rel=1e-5)


def test_the_metal_column_is_a_conductor_of_the_same_shape():
    (point,) = points("--polarization soft", "--eps 1 --tan-delta 1e10")
    assert point["metal_echo_width_db"] == pytest.approx(point["echo_width_db"], abs=1e-3)


def test_the_rays_parts_add_up_to_eq_70():
    options = "--method herman-volakis --angle 5deg --incidence 76deg --rays"
    payload = tandelta_json(*command(options))
    assert d_of(payload["points"][0]) == pytest.approx(0.306149 + 0.378535j, rel=1e-5)
    assert sum(map(d_of, payload["parts"])) == pytest.approx(d_of(payload["points"][0]))
    assert payload["rays"][0]["boundary_deg"] == pytest.approx(94)
    text = tandelta(*command(options)).text
    assert "trapped" in text
    assert "5.6 dB" in text


def test_each_point_is_exact_or_says_that_it_is_a_pole():
    arguments = command("--incidence 60deg:80deg:3")
    below, pole, above = tandelta_json(*arguments)["points"]
    assert {each["method"] for each in (below, pole, above)} == {"full-wave"}
    assert (pole["d_re"], pole["d_im"], pole["echo_width_db"]) == (None, None, None)
    assert ("pole" in pole["note"], above["note"]) == (True, None)
    assert not {"inf", "-inf", "nan"} & set(tandelta(*arguments).text.split())


def test_a_long_pattern_is_thinned_on_the_screen():
    lines = tandelta(*command("--incidence 0deg:160deg:81")).out.splitlines()
    assert len(lines) < 70
    assert any("50 of 81 points" in line for line in lines)


def test_the_least_echo_of_a_measured_material_has_its_uncertainty(tmp_path):
    run = logged(tmp_path, Result(method="two-port", **FERRITE, u_eps=0.1))
    arguments = (*command("--angle 10deg,12deg --least-echo", material=""), *run)
    payload = tandelta_json(*arguments)
    design, thinnest = payload["design"], payload["points"][0]
    assert (design["angle_deg"], design["u_angle_deg"]) == (10, 0)
    for key in ("echo_width_db", "u_echo_width_db", "metal_echo_width_db"):
        assert design[key] == pytest.approx(thinnest[key], rel=1e-3)
    text = tandelta(*command("--angle 10deg,12deg --least-echo")).text
    assert "Least echo at α = 10°" in text


def test_no_diffracted_field_has_no_echo_width():
    (point,) = points("", "--eps 1 --tan-delta 0")
    assert (d_of(point), point["echo_width_db"]) == (0, None)


def test_the_total_field_is_continuous_at_the_double_reflection():
    options = (
        "--method utd --distance 1m --incidence 8deg --observation 147.99999deg:148.00001deg:3"
    )
    fields = [complex(point["total_re"], point["total_im"]) for point in points(options)]
    assert fields == pytest.approx([fields[1]] * 3, abs=1e-3)


def test_frequency_and_wedge_angle_sweeps_reach_the_csv(tmp_path):
    path = tmp_path / "wedge.csv"
    found = tandelta_json(*command("--frequency 1GHz,10GHz --angle 10deg:20deg:2"), "--csv", path)
    rows = csv_rows(path)
    assert rows == found["points"]
    order = [(row["frequency_hz"], row["angle_deg"]) for row in rows]
    assert order == [(1e9, 10), (1e9, 20), (1e10, 10), (1e10, 20)]
    assert rows[1]["echo_width_db"] - rows[3]["echo_width_db"] == pytest.approx(10)


@pytest.mark.parametrize(
    ("options", "label"),
    [
        ("--incidence 0deg:160deg:17 --plot", "Metal wedge"),
        ("--incidence 80deg,10deg --observation 0deg:90deg:4 --plot", "Observation"),
        ("--method utd --distance 1m --frequency 8GHz:12GHz:3 --plot", "Total field"),
        ("--ray-diagram", "ray 2 is trapped"),
    ],
)
def test_figures(options, label, tmp_path):
    path = tmp_path / "figure.svg"
    assert tandelta(*command(options), path).status == 0
    assert label in path.read_text(encoding="utf-8")


def test_a_masked_point_is_a_gap_in_the_curve():
    level = np.ma.masked_array([1.0, 2.0, 3.0], [False, True, False])
    ax = plot_echo_width([1, 2, 3], level, xlabel="x", ax=Figure().add_subplot())
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), [1, np.nan, 3])


@pytest.mark.parametrize("angle_deg", [1, 20, 40, 70])
def test_the_drawn_ray_stays_inside_the_wedge(angle_deg):
    trace = trace_rays(Material(2.06), np.radians(angle_deg), np.radians(10))
    path = plot_rays(trace, ax=Figure().add_subplot()).lines[-1].get_xydata()
    elevation = np.degrees(np.arctan2(path[:, 1], path[:, 0]))
    assert len(path) > 1
    assert np.all((elevation > -1e-9) & (elevation < angle_deg + 1e-9))


def test_a_magnetic_run_gives_mu_and_its_uncertainty(tmp_path):
    run = logged(tmp_path, Result(method="two-port", **FERRITE, u_mu=0.01))
    (point,) = tandelta_json(*command("", material=""), *run)["points"]
    assert d_of(point) == pytest.approx(d_of(reference_row("hard", 42)), rel=1e-5)
    moved = diffraction(Material(**{**FERRITE, "mu": 1.41}), *np.radians([20, 42]))
    change = abs(moved.echo_width_db(1e10) - point["echo_width_db"])
    assert point["u_echo_width_db"] == pytest.approx(change, rel=0.05)
    assert point["u_d_im"] == pytest.approx(abs(moved.d.imag - point["d_im"]), rel=0.05)


def test_a_dispersive_run_gives_each_frequency_its_own_material(tmp_path):
    measured = (
        Point(sample="a", frequency=8e9, eps=9, tan_delta=0.1, mu=2, mu_tan_delta=0.3),
        Point(sample="a", frequency=12e9, **FERRITE),
    )
    result = Result(method="two-port", eps=8, tan_delta=0.1, dispersive=True, points=measured)
    run = logged(tmp_path, result)
    low, high = tandelta_json(*command("--frequency 8GHz,12GHz", material=""), *run)["points"]
    assert d_of(high) == pytest.approx(d_of(reference_row("hard", 42)), rel=1e-5)
    assert d_of(low) == pytest.approx(
        diffraction(Material(9, 0.1, 2, 0.3), *np.radians([20, 42])).d
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--tan-delta -0.1", "gain"),
        ("--mu-tan-delta -0.1", "gain"),
        ("--angle 20", "20deg"),
        ("--angle 0deg", "wedge angle"),
        ("--incidence 170deg", "0° to 160°"),
        ("--frequency 0GHz", "frequency"),
        ("--method herman-volakis --polarization soft", "soft"),
        ("--distance 1m", "utd"),
        ("--frequency 1e-320Hz", "frequency"),
        ("--angle 1deg:40deg:5001", "5,000 or fewer"),
        ("--least-echo", "range such as"),
        ("--rays", "herman-volakis"),
        ("--angle 5deg,6deg --ray-diagram rays.png", "single"),
        ("--angle 5deg,6deg --incidence 1deg,2deg --frequency 1GHz,2GHz --plot a.png", "--csv"),
        ("--incidence 1deg:2deg:1000 --observation 1deg:2deg:1000", "1,000,000 points"),
    ],
)
def test_bad_input_is_refused(options, message):
    outcome = tandelta(*command(options))
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
