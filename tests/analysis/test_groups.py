from dataclasses import replace

import numpy as np
import pytest

from tandelta.analysis import Fixture, HandReadings, Load, NetworkSweep
from tandelta.analysis.groups import Condition, split_groups
from tandelta.analysis.records import remarks_of
from tandelta.models import Guide

FIXTURE = Fixture(Guide.named("WR90"), mount="insert")


def hand(sample, material=None, degrees=None, frequency=1e10):
    load = Load(sample=sample, frequency=frequency, length=None if sample == "short" else 5e-3)
    return HandReadings(load, (0.01,), material=material, temperature_c=degrees)


def codes(group):
    return [remark.code for remark in remarks_of(group.records)]


@pytest.mark.parametrize(
    ("labels", "conditions"),
    [
        ([(None, None), (None, None)], [(None, None)]),
        ([("PTFE", 23), ("ptfe", None), (None, 23)], [("PTFE", 23)]),
        ([("PTFE", 80), ("PE", 80), ("PTFE", 0)], [("PTFE", 80), ("PE", 80), ("PTFE", 0)]),
        ([(None, 23), (None, 24), (None, None)], [(None, 23), (None, 24), (None, None)]),
        ([(None, 23.0), (None, 23.6), (None, 24.2)], [(None, 23.3), (None, 24.2)]),
    ],
)
def test_samples_are_grouped_and_an_unlabelled_short_serves_all(labels, conditions):
    short, samples = hand("short"), [hand("a", *each) for each in labels]
    groups = split_groups([short, *samples], FIXTURE)
    assert [group.condition for group in groups] == [Condition(*each) for each in conditions]
    assert all(group.records[0] == short for group in groups)
    assert sum(len(group.records) - 1 for group in groups) == len(samples)


def test_pooled_temperatures_are_remarked_on():
    (group,) = split_groups([hand("short"), hand("a", None, 23.0), hand("b", None, 23.4)], FIXTURE)
    assert codes(group) == ["temperatures-pooled"]


def test_each_group_takes_the_nearest_short_at_each_of_its_frequencies():
    cold, hot, other = hand("short", "A", 20), hand("short", "A", 80), hand("short", "A", 20, 9e9)
    samples = [hand("a", "A", 20), hand("a", "A", 80), hand("b", "B", 20), hand("a", "A", 70)]
    groups = split_groups([cold, hot, other, *samples], FIXTURE)
    assert [group.records[:-1] for group in groups] == [[cold], [hot], [cold], [hot]]
    assert [codes(group) for group in groups] == [[], [], [], ["reference-borrowed"]]


def test_each_group_of_sweeps_keeps_its_own_lengths():
    sweep = NetworkSweep("a", [1e10], 1j * np.eye(2)[None])
    records = [replace(sweep, material=name) for name in "ABA"] + [replace(sweep, empty=True)]
    groups = split_groups(records, replace(FIXTURE, lengths=(1e-3, 2e-3, 3e-3)))
    assert [group.fixture.lengths for group in groups] == [(1e-3, 3e-3), (2e-3,)]
    assert all(group.records[-1].empty for group in groups)
