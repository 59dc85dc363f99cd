"""The scripts in examples/ run, and save their pictures."""

import json
import runpy

import pytest
from matplotlib import pyplot

from support.data import ROOT

# These solve hundreds of finite-element problems or start a browser: only their imports are tried.
SLOW = {"rect_dispersion", "wedge_heuristic_error", "view_screenshot"}
PRINTS = {"fiber_verdict": ("0.1708 mm", "0.5649 mm", "No radius meets")}


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.stem)
def test_example_runs(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = runpy.run_path(str(script), run_name="example" if script.stem in SLOW else "__main__")
    pyplot.close("all")
    if script.stem in SLOW:
        assert callable(names["main"])
    elif script.stem in PRINTS:
        printed = capsys.readouterr().out
        assert all(text in printed for text in PRINTS[script.stem])
    else:
        pictures = [pyplot.imread(path) for path in tmp_path.glob("*.png")]
        assert min(picture.std() for picture in pictures) > 0.05


def test_the_notebook_runs(monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    notebook = json.loads((ROOT / "examples" / "notebook.ipynb").read_text(encoding="utf-8"))
    names = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    pyplot.close("all")
    assert "<table>" in names["result"]._repr_html_()
    assert names["points"]["eps"].tolist() == pytest.approx([4.4] * 31, rel=1e-3)
