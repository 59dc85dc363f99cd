from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tandelta.analysis import Fixture, HandReadings, Load, NetworkSweep, Options, Result
from tandelta.db import Labels, Log
from tandelta.models import Guide, InputError

FIXTURE = Fixture(Guide.named("WR90"), mount="insert")
RECORDS = [
    HandReadings(Load(sample=name, frequency=frequency, length=length), (0.01, 0.03))
    for name, length in (("short", None), ("A", 5e-3), ("B", 8e-3))
    for frequency in (9e9, 10e9)
]
RESULT = Result(method="slotted-line", eps=2.0, tan_delta=0.0)


@pytest.fixture
def log(tmp_path):
    with Log(tmp_path / "lab.sqlite", create=True) as log:
        log.import_run(RECORDS, FIXTURE, name="first", labels=Labels(material="PTFE"))
        yield log


def pieces(log, run=1, **which):
    return {(each.load.sample, each.load.length) for each in log.records(run, **which)}


def test_records_are_amended_and_the_entries_stay(log):
    length, _ = log.amend(1, lengths={"A": 6e-3}, exclude=["B"], why="misread")
    assert pieces(log) == {("short", None), ("A", 6e-3)}
    assert (length.was, length.value, length.why) == (5e-3, 6e-3, "misread")
    assert [(s.length, s.entered_length, s.excluded, s.readings) for s in log.samples(1)[1:]] == [
        (6e-3, 5e-3, False, 4),
        (8e-3, 8e-3, True, 4),
    ]
    assert {reading.load.length for reading in log.readings(1)} == {None, 5e-3, 8e-3}


def test_undoing_every_step_in_turn_retraces_the_history(log):
    def state(run):
        return pieces(log, run), log.run(run).labels

    steps = st.sampled_from(
        [
            *({"lengths": {"A": length}} for length in (1e-3, 2e-3)),
            *({"labels": Labels(material=name)} for name in ("", "PE")),
            *({what: ["B"]} for what in ("exclude", "include")),
            {"undo": "the last"},
        ]
    )

    @settings(max_examples=12)
    @given(st.lists(steps, max_size=5))
    def check(chosen):
        run = log.import_run(RECORDS, FIXTURE, labels=Labels(material="PTFE"))
        trail = []
        for step in chosen:
            before = state(run)
            if "undo" in step:
                step = {"undo": trail[-1][0] if trail else 0}
            try:
                trail.append((log.amend(run, **step)[0].id, before))
            except InputError:
                assert state(run) == before
        for amendment, before in reversed(trail):
            log.amend(run, undo=amendment)
            assert state(run) == before

    check()


@pytest.mark.parametrize("lengths", [(2e-3,), (2e-3, 3e-3, 4e-3)])
def test_the_lengths_of_sweeps_follow_their_samples(log, lengths):
    a, b, c = (NetworkSweep(name, [1e10], np.eye(2)[None] * 0.1j) for name in "abc")
    sweeps = [replace(a, sample="holder", empty=True), a, b, c]
    run = log.import_run(sweeps, replace(FIXTURE, lengths=lengths))
    log.amend(run, exclude=["a"], lengths={"b": 9e-3})
    placed = log.run(run).fixture.place(log.records(run)[1:])
    assert [(sweep.sample, sweep.length) for sweep in placed] == [("b", 9e-3), ("c", lengths[-1])]


def test_an_analysis_is_stale_while_the_readings_differ_from_what_it_saw(log):
    other = log.import_run(RECORDS, FIXTURE)
    first = log.add_analysis(1, FIXTURE, Options(), RESULT, together_with=[other])
    log.amend(1, name="renamed", adopt=first)
    assert not log.latest_analysis(1).stale
    for run in (1, other):
        (exclusion,) = log.amend(run, exclude=["B"])
        assert log.latest_analysis(1).stale
        assert ("B", 8e-3) in pieces(log, analysis=first)
        log.amend(run, undo=exclusion.id)
        assert not log.latest_analysis(1).stale


def test_an_amendment_made_during_a_fit_leaves_it_stale(log):
    log.records(1)
    with Log(log.path) as other:
        other.amend(1, exclude=["B"])
    log.add_analysis(1, FIXTURE, Options(), RESULT)
    assert log.latest_analysis(1).stale


def test_the_adopted_analysis_counts_until_that_is_undone(log):
    first = log.add_analysis(1, FIXTURE, Options(), RESULT)
    (adoption,) = log.amend(1, adopt=first)
    second = log.add_analysis(1, FIXTURE, Options(), RESULT)
    assert (log.current_analysis(1).id, log.latest_analysis(1).id) == (first, second)
    assert [analysis.adopted for analysis in log.analyses(1)] == [True, False]
    log.amend(1, undo=adoption.id)
    assert log.current_analysis(1).id == second


def test_a_bad_amendment_stores_nothing(log):
    elsewhere = log.add_analysis(log.import_run([], FIXTURE), FIXTURE, Options(), RESULT)
    for change, message in [
        ({"lengths": {"b": 1e-3}}, "Did you mean 'B'"),
        ({"lengths": {"A": -1e-3}}, "above zero"),
        ({"lengths": {"short": 1e-3}}, "no length"),
        ({"include": ["A"]}, "already included"),
        ({"adopt": elsewhere}, "no analysis"),
        ({"undo": 1}, "no amendment"),
    ]:
        with pytest.raises(InputError, match=message):
            log.amend(1, name="new", **change)
    assert log.amendments(1) == []


def test_filters_see_amendments_and_take_text_as_text(log):
    log.import_run([], FIXTURE, name="100% Ärger", labels=Labels(material="Rexolite"))
    log.amend(1, labels=Labels(material="Teflon"), why="Cracked corner")

    def found(**filters):
        return [run.id for run in log.runs(**filters)]

    assert (found(material="teflon"), found(material="PTFE")) == ([1], [])
    assert (found(search="CORNER first"), found(search="ärger"), found(search="%")) == (
        [1],
        [2],
        [2],
    )
    hour = timedelta(hours=1)
    assert found(since=datetime.now() - hour) == [1, 2]
    assert found(since=datetime.now(UTC) + hour) == []


def test_a_joint_analysis_is_stale_while_its_runs_are_labelled_apart(log):
    other = log.import_run(RECORDS, FIXTURE, labels=Labels(temperature_c=23))
    log.add_analysis(1, FIXTURE, Options(), RESULT, together_with=[other])
    for degrees, stale in ((23.4, False), (80, True), (23, False)):
        log.amend(1, labels=Labels(temperature_c=degrees))
        assert log.current_analysis(1).stale == stale
