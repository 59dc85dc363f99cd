"""Resonators from the command line: `resonance`, the log, and `plan`."""

import pytest

from support.cli import tandelta, tandelta_json
from support.data import ROOT
from support.resonators import sweep_of
from tandelta.simulators.resonators.bench import Couplers, Ringing

TABLE, SWEEP = (ROOT / "examples" / f"synthetic-{name}.csv" for name in ("cavity", "resonance"))
CAVITY = ("--resonator", "cylinder:93.6x40mm")


def columns_of(sweep, thru):
    points = zip(sweep.frequency, thru * sweep.s[:, 1, 0], strict=True)
    return "".join(f"{f},{s.real},{s.imag}\n" for f, s in points)


def test_resonance_reads_bare_columns_and_saves_its_fit(tmp_path):
    bare = tmp_path / "trace.txt"
    bare.write_text(SWEEP.read_text().partition("\n")[2].replace(",", " "))
    saved = ("--plot", tmp_path / "fit.png", "--csv", tmp_path / "fit.csv")
    (found,) = tandelta_json("resonance", bare, "--thru", "-1.21dB", *saved)["resonances"]
    assert abs(found["q_unloaded"] - 10628) < 2 * found["u_q_unloaded"] < 200
    assert abs(found["frequency_hz"] - 2.39744e9) < 3 * found["u_frequency_hz"]
    assert (tmp_path / "fit.png").stat().st_size > 10_000
    assert "q_loaded" in (tmp_path / "fit.csv").read_text()


def test_resonance_refuses_a_table():
    outcome = tandelta("resonance", TABLE)
    assert (outcome.status, "sweep" in outcome.err) == (2, True)


@pytest.mark.parametrize("swept", [False, True])
def test_a_run_is_logged_analysed_and_exported(swept, tmp_path):
    db, out, files, how = ("--db", tmp_path / "lab.sqlite"), tmp_path / "out.csv", [TABLE], CAVITY
    if swept:
        empty = sweep_of(Couplers(external_q=(4e5, 4e5)), [Ringing(2.451763e9, 13000)])
        (tmp_path / "e.csv").write_text("frequency_Hz,s21_re,s21_im\n" + columns_of(empty, 0.87))
        files, how = (
            [SWEEP, "--empty", tmp_path / "e.csv", "--diameter", "10mm"],
            (*CAVITY, "--thru", 0.87),
        )
    tandelta_json("import", *files, *how, *db)
    result = tandelta_json("analyze", 1, *db)
    assert result["eps"] == pytest.approx(2.05, rel=1e-4)
    assert result["tan_delta"] == pytest.approx(2e-4, rel=0.05)
    assert CAVITY[1] in tandelta("runs", *db).out
    assert tandelta_json("analyze", 1, *db, "--diameter", "9.9mm", "--trial")["eps"] > 2.06
    tandelta_json("export", 1, *db, "--out", out)
    assert tandelta_json("invert", out, *how)["eps"] == pytest.approx(result["eps"], rel=1e-12)


def test_materials_in_one_table_share_the_empty_reading(tmp_path):
    table = tmp_path / "rods.csv"
    table.write_text(
        "Sample;Material;Diameter (mm);Frequency (GHz);Unloaded Q\nEmpty;;;2,451763;13000\n"
        "a;quartz;5;2,414664;12396\nb;PTFE;10;2,397440;10628\n"
    )
    groups = tandelta_json("invert", table, *CAVITY)["groups"]
    assert [each["eps"] for each in groups] == pytest.approx([3.8, 2.05], rel=1e-4)


def test_plan_chooses_slabs_that_leave_one_branch():
    material = ("--eps", 9.8, "--tan-delta", 5e-4, "--frequency", "94GHz")
    plan = tandelta_json("plan", *material, "--resonator", "open:120mm,72mm", "--q", 150000)
    first, _ = plan["samples"]
    # The reference table has this slab, of six half waves.
    assert (first["size_m"], first["q"]) == pytest.approx((3.05e-3, 35818), rel=1e-3)
    assert plan["single_branch"]
    assert plan["methods"][0]["method"] == "open-resonator"


def test_plan_keeps_a_lossy_rod_thin_enough_to_ring():
    plan = tandelta_json("plan", "--eps", 77, "--tan-delta", 0.12, *CAVITY)
    assert plan["samples"][0]["q"] > 100
    assert "open-resonator" not in [each["method"] for each in plan["methods"]]
    outcome = tandelta("plan", "--eps", 77, "--tan-delta", 0.12, *CAVITY, "--shortest", "10mm")
    assert (outcome.status, "too lossy" in outcome.err) == (2, True)


def test_an_unnamed_dip_may_be_a_notch(tmp_path):
    sweep = sweep_of(Couplers(kind="notch", external_q=(5e3, 5e3)), [Ringing(6e9, 1e4)])
    (tmp_path / "dip.txt").write_text(columns_of(sweep, 1))
    given = ("resonance", tmp_path / "dip.txt", "--columns", "Hz,RI")
    assert "type-assumed" in [each["code"] for each in tandelta_json(*given)["findings"]]
    (notch,) = tandelta_json(*given, "--type", "notch")["resonances"]
    assert notch["q_unloaded"] == pytest.approx(1e4, rel=1e-4)
