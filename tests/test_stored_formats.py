"""What was stored in each released format still opens, whole. All the data is synthetic."""

import shutil

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import NullPool, create_engine

from support.bench import read_bench
from support.cli import tandelta, tandelta_json
from support.data import DATA
from support.records import contents
from tandelta.analysis import read_records
from tandelta.db import Log
from tandelta.db.migrations import configuration
from tandelta.db.schema import FORMAT, Base

FIRST, SECOND = (DATA / "formats" / name for name in ("0001", "0002"))


@pytest.fixture
def log(tmp_path):
    with Log(shutil.copy(FIRST / "lab.sqlite", tmp_path)) as log:
        yield log


def test_the_newest_migration_is_the_format_and_has_a_stored_log():
    assert ScriptDirectory.from_config(configuration()).get_current_head() == FORMAT
    assert (DATA / "formats" / FORMAT / "lab.sqlite").exists()


def test_old_and_new_logs_have_exactly_the_tables_of_the_schema(log, tmp_path):
    Log(tmp_path / "new.sqlite", create=True).close()
    log.amend(1, name="migrated by this write")
    for path in (log.path, tmp_path / "new.sqlite"):
        with create_engine(f"sqlite:///{path}", poolclass=NullPool).connect() as connection:
            assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_the_first_log_has_all_its_runs(log):
    assert [(run.status, run.readings, run.fixture.guide.name) for run in log.runs()] == [
        ("complete", 140, "WR10"),
        ("interrupted", 1, "WR90"),
        ("complete", 11, "WR90"),
        ("complete", 22, "WR90"),
    ]
    assert {each.role for each in log.instruments(1)} == {
        "source",
        "carriage",
        "readout",
        "changer",
    }
    assert log.run(2).options.uncertainties.length == 20e-6
    assert log.latest_analysis(3).empty_holder.s.shape == (11, 2, 2)
    assert log.latest_analysis(1).result.reflections[1].pattern.voltage(2e-3) > 0


@pytest.mark.parametrize(
    ("run", "eps", "tan_delta"), [(1, 31.6, 0.017), (3, 4.4, 0.02), (4, 4.4, 0.02)]
)
def test_its_stored_and_fresh_analyses_give_the_true_material(log, run, eps, tan_delta):
    stored = log.latest_analysis(run).result
    fresh = tandelta_json("analyze", run, "--db", log.path)
    assert (stored.eps, fresh["eps"]) == pytest.approx((eps, eps), rel=1e-3)
    assert (stored.tan_delta, fresh["tan_delta"]) == pytest.approx((tan_delta,) * 2, rel=0.02)


@pytest.mark.parametrize(
    ("name", "run"), [("scans.csv", 1), ("scans.json", 1), ("hand.csv", 2), ("powers.csv", 4)]
)
def test_exported_tables_are_the_logged_readings(log, name, run):
    assert contents(read_records(FIRST / name)) == contents(log.records(run))


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.s2p"])
def test_exported_sweeps_keep_their_placement(log, name):
    sweep = read_records(FIRST / name)[0]
    assert sweep.s == pytest.approx(log.records(3)[0].s, abs=1e-12)
    assert (sweep.length, sweep.offsets) == (3e-3, (10e-3, 12e-3))


def test_an_exported_reflection_inverts():
    found = tandelta_json("invert", FIRST / "wafer.s1p", "--guide", "WR10", "--eps-near", 30)
    assert found["eps"] == pytest.approx(31.6, rel=2e-3)


def test_bench_files_are_read_and_an_interrupted_run_resumes(log):
    assert len(read_bench(FIRST / "automated-w-band.toml")[0].frequencies) == 11
    command = ("measure", FIRST / "manual-x-band.toml", "--db", log.path, "--resume", 2)
    assert tandelta(*command, stdin="\n\n\n\n96.52\n0.06\n").status == 130
    assert log.run(2).readings == 2


def test_the_second_log_has_its_labels_amendments_and_sweeps(tmp_path):
    with Log(shutil.copy(SECOND / "lab.sqlite", tmp_path)) as log:
        assert [(run.readings, run.labels.material) for run in log.runs()] == [
            (140, "KRS-5"),
            (12, "FR-4"),
            (11, "synthetic Debye"),
            (18, "synthetic Debye"),
            (2, "synthetic rod"),
            (55, "synthetic FR-4"),
            (841, "synthetic rods"),
        ]
        assert [(a.what, a.undone) for a in log.amendments(1)] == [
            ("temperature_c", False),
            ("exclude", True),
            ("undo", False),
            ("adopt", False),
        ]
        assert log.current_analysis(1).result.eps == pytest.approx(31.6, rel=1e-3)
        (sweep,), (raw,) = log.records(2), log.raw_sweeps(2)
        assert sweep.s == pytest.approx(read_records(FIRST / "sweep.s2p")[0].s)
        assert (sweep.length, sweep.gap, sweep.remarks[0].code) == (3e-3, 0.0, "synthetic")
        assert (raw.name, raw.s.shape, raw.details) == ("thru", (11, 2, 2), {"repeat": 1})
        assert [analysis.stale for analysis in log.analyses(2)] == [True, False]
        joint = log.current_analysis(4)
        assert (joint.together_with, joint.options.law) == ((3,), "debye")
        assert joint.result.law.permittivity(1e6) == pytest.approx(8.6, rel=1e-3)
        assert log.current_analysis(5).result.eps == pytest.approx(1.672, abs=1e-3)


def test_its_calibration_is_solved_again_from_the_raw_sweeps(tmp_path):
    path = shutil.copy(SECOND / "lab.sqlite", tmp_path)
    again = tandelta_json("recalibrate", 6, SECOND / "calibrated.toml", "--db", path)
    assert (again["eps"], again["tan_delta"]) == pytest.approx((4.4, 0.02), abs=2e-3)
    with Log(path) as log:
        for old, new in zip(log.records(6), log.records(again["run"]), strict=True):
            assert new.s == pytest.approx(old.s, abs=1e-9)


def test_its_swept_resonances_give_the_true_material(tmp_path):
    found = tandelta_json("analyze", 7, "--db", shutil.copy(SECOND / "lab.sqlite", tmp_path))
    assert (found["eps"], found["tan_delta"]) == pytest.approx((4.4, 0.002), abs=1e-3)


def test_the_second_formats_exports_and_bench_files_are_read(tmp_path):
    with Log(shutil.copy(SECOND / "lab.sqlite", tmp_path)) as log:
        for name, run in (("hand.csv", 4), ("hand.json", 4), ("resonances.csv", 5)):
            assert contents(read_records(SECOND / name)) == contents(log.records(run))
        for name in ("sweep.csv", "sweep.s2p"):
            assert read_records(SECOND / name)[0].s == pytest.approx(log.records(3)[0].s, abs=1e-12)
        minima = [pytest.approx(each.minima) for each in log.records(4)]
    assert [each.minima for each in read_records(SECOND / "hand.xlsx")] == minima
    for name in ("automated-w-band.toml", "analyser-x-band.toml", "cavity.toml"):
        assert len(read_bench(SECOND / name)[0].samples) > 0
