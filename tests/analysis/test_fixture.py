import json

import numpy as np
import pytest

from tandelta.analysis import Fixture, HandReadings, Load, NetworkSweep
from tandelta.analysis.fixture import gap_of, with_gaps
from tandelta.analysis.quantities import parse_guide
from tandelta.analysis.serialization import from_json, to_json
from tandelta.app.options import FixtureOptions
from tandelta.app.settings import fixture_from
from tandelta.models import Guide, InputError

SWEEP = NetworkSweep("a", [1e9], np.ones((1, 2, 2)))


def fixture(guide, gap, logged=None):
    return fixture_from(FixtureOptions(guide=guide, gap=gap), logged)


@pytest.mark.parametrize("text", ["coax:3.04x7mm", "COAX: 7 mm × 0.304 cm", "7mm", "type N"])
def test_coax_by_its_diameters_or_its_name(text):
    assert parse_guide(text) == Guide(inner_diameter=3.04e-3, outer_diameter=7e-3)


def test_each_piece_of_a_table_takes_its_gap_in_order():
    names = ["short", "b", "a", "b"]
    records = [HandReadings(Load(sample=name, frequency=9e9), [0.01]) for name in names]
    gapped, rest = with_gaps(records, fixture("WR90", "5um,8um"))
    assert [gap_of(rest, record.load.gap) for record in gapped] == [0, 5e-6, 8e-6, 5e-6]
    with pytest.raises(InputError, match="3 gaps for 2"):
        with_gaps(records, fixture("WR90", "5um,8um,9um"))


@pytest.mark.parametrize("gap", ["10um/30um", "10um,30um"])
def test_one_ring_takes_an_inner_and_an_outer_gap(gap):
    stated = from_json(Fixture, json.loads(json.dumps(to_json(fixture("7mm", gap)))))
    (sweep,), rest = with_gaps([SWEEP], stated)
    assert gap_of(rest, sweep.gap) == (10e-6, 30e-6)
    assert fixture(None, "4um", stated) == Fixture(Guide.named("7mm"), gap=4e-6)


@pytest.mark.parametrize(
    ("guide", "gap", "message"),
    [
        ("WR90", "5um/8um", "Only coax"),
        ("coax", "5um", "its diameters"),
        ("WR90", "5um,5mm", "over a third"),
        ("7mm", "0um/-5um", "air gap"),
    ],
)
def test_gaps_that_the_line_cannot_have(guide, gap, message):
    with pytest.raises(InputError, match=message):
        fixture(guide, gap)
