from dataclasses import replace

import numpy as np
import pytest

from support.viewed import add_run, result
from tandelta.app.view.comparison import Comparison
from tandelta.db import Labels


def compared(log, against=None):
    return Comparison.of([(run, log.current_analysis(run.id)) for run in log.runs()], against)


def axes(comparison, key):
    return comparison.pictures[key].figure().axes[0]


def bars(ax):
    """x, bottom and top of each."""
    segments = [x for each in ax.containers for x in each.lines[2][0].get_segments()]
    return np.array([(low[0], low[1], high[1]) for low, high in segments])


def test_a_material_at_two_temperatures_is_plotted_against_them_as_amended(log):
    for eps, degrees in ((4.5, 80), (4.3, 99)):
        add_run(log, "", result(eps, temperature_c=degrees), "FR4", degrees)
    log.amend(2, labels=Labels(temperature_c=20))
    comparison = compared(log)
    assert comparison.against == "temperature"
    expected = np.array([(20, 4.28, 4.32), (80, 4.48, 4.52)])
    assert bars(axes(comparison, "eps")) == pytest.approx(expected)


def test_against_frequency_each_run_has_its_points_less_the_ill_conditioned(log):
    add_run(log, "sheet", result(2.0), "PTFE", 23)
    swept = result(3.0, ghz=range(8, 40))
    wild = replace(swept.points[5], eps=90.0, ill_conditioned=True)
    add_run(log, "sweep", replace(swept, points=(*swept.points[:5], wild, *swept.points[6:])))
    ax = axes(compared(log), "eps")
    assert bars(ax) == pytest.approx(np.array([(9, 1.98, 2.02), (11, 1.98, 2.02)]))
    assert [x.get_text() for x in ax.get_legend().get_texts()] == ["1: PTFE, 23 °C", "2: sweep"]
    assert 3.02 <= ax.get_ylim()[1] < 3.2


def test_an_upper_bound_is_never_drawn_as_a_value(log):
    add_run(log, "", result(2.0, loss="upper-bound"), "PTFE", 23)
    for against in ("frequency", "temperature"):
        ax = axes(compared(log, against), "tan_delta")
        assert not ax.containers
        assert {round(arrow.xy[1], 9) for arrow in ax.texts} == {0.022}
        assert ax.get_ylim()[0] <= 0


def test_what_cannot_be_plotted_is_named(log):
    add_run(log, "", result(None, None), degrees=20)
    add_run(log, "", result(2.0))
    add_run(log, "", result(3.0, None), degrees=20)
    comparison = compared(log, "temperature")
    said = [f"{each.label} {each.text}" for each in comparison.remarks]
    assert said[0] == "Run 1 is not plotted. Several permittivities fit."
    assert said[1].startswith("Run 2 is not plotted. It has no temperature.")
    assert (len(said), list(comparison.pictures)) == (2, ["eps"])


def test_runs_too_many_for_a_legend_are_numbered_in_place(log):
    for number in range(13):
        add_run(log, "", result(2.0 + number, ghz=[9]), "batch")
    names = [each.get_text() for each in axes(compared(log), "eps").texts]
    assert names == [str(run) for run in range(1, 14)]
