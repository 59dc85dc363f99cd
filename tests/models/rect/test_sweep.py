import numpy as np
import pytest

from support.rect import FREQUENCY, guide
from tandelta.models import InputError, Material
from tandelta.models.rect import CrossSection, rect_modes, sweep_modes
from tandelta.models.rect.sweep import ModeSweep

GAAS = Material(13.1, 1e-3)


def test_interpolated_points_are_those_of_a_solution_by_itself():
    section = CrossSection.rod(GAAS, 1.3e-3, 0.65e-3)
    sweep = sweep_modes(section, np.linspace(75e9, 110e9, 101), count=1)
    for point in (sweep.points[at] for at in (3, 45, 97)):
        (mode,), (alone,) = point.modes, rect_modes(section, point.frequency, count=1).modes
        assert 0 < abs(mode.b - alone.b) <= mode.b_error <= 1e-5
        assert mode.n_eff == pytest.approx(alone.n_eff, abs=1e-5)
        assert mode.loss_db_per_m == pytest.approx(alone.loss_db_per_m, rel=1e-4)
        assert mode.core_fraction == pytest.approx(alone.core_fraction, abs=1e-4)
        assert mode.fields(0, 0).ex == alone.fields(0, 0).ex


def test_a_sweep_follows_the_polarisations_through_the_square():
    sections = [CrossSection.rod(GAAS, width, 1e-3) for width in (0.9e-3, 1e-3, 1.1e-3)]
    sweep = sweep_modes(sections, FREQUENCY, count=2)
    assert [point.modes[0].name for point in sweep.points] == ["Ey11", "Ex11", "Ex11"]
    for track in sweep.tracks:
        assert [mode.name for mode in track.modes] == [track.label] * 3


def test_a_sweep_follows_a_crossing_within_one_class_and_masks_cutoff():
    section = CrossSection.rod(Material(13.1), 2e-3, 1e-3)
    sweep = sweep_modes(section, np.linspace(45e9, 140e9, 12), count=12, method="marcatili")
    assert len({track.label for track in sweep.tracks}) == len(sweep.tracks)
    for track in sweep.tracks:
        assert {mode.name for mode in track.modes if mode} == {track.label}
    b = {track.label: track.values("b") for track in sweep.tracks}
    assert b["Ex21"].mask[0]
    assert np.ptp(np.sign(b["Ey31"] - b["Ex12"]).compressed()) == 2


def test_a_sweep_refuses_lists_of_different_lengths():
    with pytest.raises(InputError, match="Cannot pair"):
        sweep_modes([guide(2, 5)] * 2, [1e9, 2e9, 3e9])


def test_a_nudge_of_some_modes_moves_them_as_a_nudge_of_all_and_keeps_the_rest():
    def rods(eps):
        return [CrossSection.rod(Material(eps), 1.3e-3, 0.65e-3)] * 20

    hertz = np.linspace(90e9, 100e9, 20).tolist()
    sweep = ModeSweep(rods(13.1), hertz, 2, "full-vector", 1e-3, (15, 8))
    some, every = sweep.nudged(rods(13.2), {(8, "ME")})[8], sweep.nudged(rods(13.2))[8]
    exact = rect_modes(rods(13.2)[0], hertz[8], count=2, tolerance=1e-3).modes[1]
    first, second = sweep.points[8].modes
    assert some.modes[0].b == first.b
    for moved in (some, every):
        assert moved.modes[1].b - second.b == pytest.approx(exact.b - second.b, rel=0.03)
