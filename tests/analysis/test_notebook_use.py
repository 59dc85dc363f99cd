"""What a notebook passes in, and gets out. All the readings are synthetic."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import skrf

from support.sheets import sheet
from tandelta.analysis import Fixture, Options, Result, Uncertainties, invert, read_records
from tandelta.analysis.result import Candidate, Point
from tandelta.analysis.serialization import from_json, to_json
from tandelta.analysis.sources import as_records
from tandelta.models import Guide, InputError

FIXTURE = Fixture(Guide.named("WR90"), mount="wafer", walls="perfect")


def test_what_is_natural_is_accepted():
    typed = Fixture(
        "wr-90", gap="5 µm", lengths=np.array([1e-3]), offsets=["8cm", 0], walls="2e7S/m"
    )
    assert typed == Fixture(FIXTURE.guide, gap=5e-6, lengths=(1e-3,), offsets=(0.08, 0), walls=2e7)
    assert Fixture("coax", lengths=2e-3).lengths == (2e-3,)
    options = Options(eps_near=np.float32(2), monte_carlo=1e3, uncertainties={"length": "2um"})
    assert options == Options(
        eps_near=2, monte_carlo=1000, uncertainties=Uncertainties(length=2e-6)
    )


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("guide", lambda: Fixture(90)),
        ("guide", lambda: Fixture(None)),
        ("gap", lambda: Fixture("WR90", gap="5")),
        ("gap", lambda: Fixture("WR90", gap=True)),
        ("mount", lambda: Fixture("WR90", mount=["wafer"])),
        ("walls", lambda: Fixture("WR90", walls=None)),
        ("lengths", lambda: Fixture("WR90", lengths=[[1e-3]])),
        ("eps_near", lambda: Options(eps_near=2 - 1j)),
        ("eps_max", lambda: Options(eps_max="high")),
        ("magnetic", lambda: Options(magnetic="no")),
        ("monte_carlo", lambda: Options(monte_carlo=99.5)),
        ("uncertainties", lambda: Options(uncertainties=0.1)),
        ("uncertainties", lambda: Options(uncertainties={"lenght": 1e-6})),
        ("uncertainties.vswr", lambda: Uncertainties(vswr=[0.1])),
        ("records", lambda: invert(None, FIXTURE)),
        ("records", lambda: invert(np.eye(2), FIXTURE)),
        ("fixture", lambda: invert([], 3)),
        ("options", lambda: invert([], FIXTURE, 2.5)),
    ],
)
def test_a_wrong_type_is_refused_by_name(name, call):
    with pytest.raises(InputError, match=f"`{name}`"):
        call()


def test_a_path_and_a_dataframe_give_the_files_records(tmp_path):
    (path := tmp_path / "sheet.csv").write_text(sheet({("PE", 23): 2.3}), encoding="utf-8")
    frame = pd.read_csv(path)
    for given in (path, [str(path)], frame, frame.convert_dtypes(), frame.set_index("sample")):
        assert as_records(given, FIXTURE.guide) == read_records(path)


def test_a_network_inverts_to_its_material():
    band = skrf.Frequency(2, 8, 11, "GHz")
    air = skrf.media.Freespace(band)
    slab = skrf.media.Freespace(band, ep_r=4.4, ep_loss_tan=0.02, z0_port=air.z0).line(5, "mm")
    result = invert(slab, Fixture("coax", lengths="5mm"))
    assert (result.eps, result.tan_delta) == pytest.approx((4.4, 0.02), rel=1e-3)
    assert result.to_dataframe()["frequency_hz"].tolist() == band.f.tolist()


def test_temperatures_are_never_pooled():
    frame = pd.read_csv(io.StringIO(sheet({("PE", 23): 2.3, ("PE", 80): 2.2})))
    result = invert(frame, FIXTURE)
    groups = result.to_dataframe("groups")
    assert groups["temperature_c"].tolist() == [23, 80]
    assert groups["eps"].tolist() == pytest.approx([2.3, 2.2], abs=2e-3)
    assert (result.eps, "analysed apart" in result.warnings[0]) == (result.groups[0].eps, True)
    assert from_json(Result, to_json(result)) == result
    assert "80 °C" in result._repr_html_()


def test_a_result_shows_as_a_table_in_which_names_stay_text():
    point = Point(sample="<b>", frequency=1e10, eps=2.0123, u_eps=0.02, tan_delta=None)
    result = Result(method="two-port", eps=2.0, tan_delta=None, points=(point,), warnings=("<i>",))
    page = result._repr_html_()
    assert all(text in page for text in ("<td>&lt;b&gt;</td>", "2.012 ± 0.020", "&lt;i&gt;"))
    assert result.to_dataframe()["tan_delta"].dtype == float
    rival = Candidate(eps=9.5, tan_delta=0.0, chi_squared=1.0)
    assert (
        "9.5"
        in Result(method="two-port", eps=None, tan_delta=None, candidates=(rival,))._repr_html_()
    )


def test_pandas_is_optional_and_reading_the_log_loads_no_scipy(monkeypatch):
    script = "import sys, tandelta.db.log; sys.exit(bool({'pandas', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(InputError, match="pip install pandas"):
        Result(method="two-port", eps=2.0, tan_delta=None).to_dataframe()
