import re

import pytest

from support.bench import virtual
from support.cli import tandelta
from tandelta.simulators import Fault


@pytest.fixture
def path(tmp_path):
    return tmp_path / "bench.toml"


def edit(path, old, new):
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def test_check_names_every_instrument_and_only_asks_questions(path):
    with virtual(path) as bench:
        outcome = tandelta("check", path)
        sent = bench.transcript("source") + bench.transcript("carriage")
    assert outcome.status == 0
    assert all(model in outcome.out for model in ("E8257D", "ESP300", "SR830", "changer"))
    assert sent
    assert not [line for line in sent if re.search(r"OUTP\w* +(ON|1)|\d(PA|PR|OR|MO)(?!\?)", line)]


def test_one_dead_instrument_does_not_hide_the_others(path):
    with virtual(path, timeout=0.25) as bench:
        bench.inject(Fault("carriage", "dead", command="."))
        edit(path, "multiplier = 6", "multiplier = 1")
        outcome = tandelta("check", path, "--json")
    assert outcome.status == 4
    assert [entry["ok"] for entry in outcome.json["instruments"]] == [False, False, True, True]
    assert "Error: The carriage" in outcome.err
    assert "multiplier" in outcome.err


@pytest.mark.parametrize("command", ["check", "measure"])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [('start = "1mm"', 'start = "0.1mm"', "for its approach"), ('"10dBm"', '"50dBm"', "50 dBm")],
)
def test_a_plan_beyond_the_limits_is_refused_before_anything_moves(
    path, command, old, new, message
):
    with virtual(path) as bench:
        edit(path, old, new)
        before = bench.position
        db = ["--db", path.with_name("lab.sqlite")] if command == "measure" else []
        outcome = tandelta(command, path, *db)
        assert (outcome.status, bench.position, bench.rf_on) == (2, before, False)
    assert message in outcome.err


def test_a_transcript_has_every_exchange_and_the_failure(path):
    saved = path.with_name("wire.txt")
    with virtual(path) as bench:
        bench.inject(Fault("readout", "drop", command=".", persistent=True))
        assert tandelta("check", path, "--transcript", saved).status == 4
        sent = bench.transcript("source")
    text = saved.read_text(encoding="utf-8")
    assert sent
    assert all(line in text for line in sent)
    assert re.search(r"(?s)pyvisa \d.* -> b'Agilent.*The readout \(sr830\): .*closed", text)


def test_a_transcript_never_replaces_the_bench_file(path):
    path.write_text("mine", encoding="utf-8")
    assert tandelta("check", path, "--transcript", path).status == 2
    assert path.read_text(encoding="utf-8") == "mine"
