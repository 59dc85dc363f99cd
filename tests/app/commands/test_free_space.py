"""Free space through the log, and on into a prediction."""

import pytest

from support.cli import tandelta, tandelta_json
from support.data import ROOT
from support.free_space import BAND, ECHOING, fixture_of, raw_sweeps
from support.networks import sweep
from tandelta.analysis import Fixture, Options, Resonance
from tandelta.db import Log
from tandelta.models import Guide
from tandelta.simulators.free_space import SheetInBeam
from tandelta.simulators.resonators.bench import ringing
from tandelta.simulators.resonators.cylinder import CylinderCavity

FREE = ("--guide", "free-space")
SHEET, EMPTY, PLATE = (
    ROOT / "examples" / f"synthetic-{name}.s2p" for name in ("sheet", "empty-path", "metal-plate")
)


def test_a_guide_free_space_and_a_cavity_give_one_material_and_a_fiber(tmp_path):
    eps, db = 2.54 * (1 - 2e-3j), ("--db", tmp_path / "lab.sqlite")
    guide, sheet = Guide.named("WR90"), SheetInBeam(eps, 0.015, 0.3, tm=True)
    empty, loaded = ringing(CylinderCavity(0.024, 0.012, 0.0), 2e-3, eps, 7000)
    cavity = [
        Resonance("empty", empty.frequency, empty.q),
        Resonance("rod", loaded.frequency, loaded.q, diameter=2.003e-3),
    ]
    with Log(db[1], create=True) as log:
        log.import_run([sweep(guide, BAND[::5], eps, 9e-3)], Fixture(guide, walls="perfect"))
        log.import_run(raw_sweeps(sheet, ECHOING), fixture_of(sheet), Options(gate=5e-9))
        log.import_run(cavity, Fixture(resonator="cylinder:24x12mm", holes=0))
    alone = [tandelta_json("analyze", run, *db, "--trial") for run in (1, 2, 3)]
    joint = tandelta_json("analyze", 1, 2, 3, *db)
    assert [run["method"] for run in joint["runs"]] == ["two-port", "free-space", "cavity"]
    assert not joint["warnings"]
    for key, truth in (("eps", 2.54), ("tan_delta", 2e-3)):
        assert abs(joint[key] - truth) < joint[f"u_{key}"]
        weights = [each[f"u_{key}"] ** -2 for each in alone]
        assert joint[f"u_{key}"] == pytest.approx(sum(weights) ** -0.5, rel=0.1)
    fiber = ("fiber", "--frequency", "10GHz", "--radius", "8mm")
    (found,) = tandelta_json(*fiber, "--run", 2, *db)["modes"]
    (true,) = tandelta_json(*fiber, "--eps", 2.54, "--tan-delta", 2e-3)["modes"]
    for key in ("n_eff", "loss_db_per_m"):
        assert abs(found[key] - true[key]) < found[f"u_{key}"] < 0.1 * true[key]


@pytest.mark.parametrize(
    ("files", "flags"),
    [
        ((SHEET, "--empty", EMPTY, "--plate", PLATE), ("--gate", "5ns")),
        ((ROOT / "examples" / "synthetic-angles.csv",), ()),
    ],
)
def test_files_the_log_and_its_export_give_one_result(files, flags, tmp_path):
    db, out = ("--db", tmp_path / "lab.sqlite"), tmp_path / "readings.csv"
    direct = tandelta_json("invert", *files, *FREE, *flags)
    tandelta_json("import", *files, *FREE, *flags, *db)
    tandelta_json("export", 1, *db, "--out", out)
    for again in (tandelta_json("analyze", 1, *db), tandelta_json("invert", out, *FREE, *flags)):
        assert again["method"] == "free-space"
        assert (again["eps"], again["u_eps"]) == pytest.approx((direct["eps"], direct["u_eps"]))


def test_a_plan_and_a_bench_file_do_not_take_free_space_for_a_line(tmp_path):
    planned = tandelta("plan", "--eps", 4, "--tan-delta", 0.01, "--frequency", "10GHz", *FREE)
    assert (planned.status, "In free space" in planned.text) == (2, True)
    text = (ROOT / "examples" / "manual-x-band.toml").read_text(encoding="utf-8")
    (tmp_path / "bench.toml").write_text(text.replace('"WR90"', '"free-space"'), encoding="utf-8")
    assert "cannot measure in free space" in tandelta("check", tmp_path / "bench.toml").text
