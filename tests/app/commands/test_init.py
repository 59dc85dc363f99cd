import re
import tomllib

import pytest

from support.bench import read_bench, virtual
from support.cli import tandelta
from tandelta.app.bench_file.template import bench_template
from tandelta.bench.drivers import DRIVERS

BY_HAND = dict.fromkeys(("source", "carriage", "readout"), "manual")
MODELS = [
    (role, name)
    for role in (*BY_HAND, "analyser")
    for name in {kind: name for name, kind in DRIVERS[role].items()}.values()
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "bench.toml"


@pytest.mark.parametrize(("role", "name"), [*MODELS, ("source", "manual")])
def test_every_key_shown_is_one_that_the_driver_takes(path, role, name):
    text = bench_template({role: name} if role == "analyser" else BY_HAND | {role: name}, "WR90")
    text = text.replace('resource = ""', 'resource = "GPIB0::8::INSTR"')
    text = text.replace("package.module:Class", "builtins:object")
    for variant in (text, re.sub(r"(?m)^# (?!accept_identity)(\w+ = )", r"\1", text)):
        path.write_text(variant, encoding="utf-8")
        assert read_bench(path)[1].describe(role)["driver"] == name


@pytest.mark.parametrize("guide", ["WR3", "WR650", "coax", "22x10mm"])
@pytest.mark.parametrize(
    "drivers", [BY_HAND | {"carriage": "zaber"}, {"analyser": "pna"}, {"analyser": "nanovna-h"}]
)
def test_the_examples_suit_the_guide(path, guide, drivers):
    text = bench_template(drivers, guide).replace('resource = ""', 'resource = "ASRL1::INSTR"')
    path.write_text(text, encoding="utf-8")
    assert len(read_bench(path)[0].samples) == 2


def test_once_it_has_addresses_the_file_passes_its_check(path, tmp_path):
    models = ("--source", "E8257D", "--carriage", "esp300", "--readout", "sr830")
    assert tandelta("init", path, *models, "--guide", "WR10").status == 0
    assert "resource must be" in tandelta("check", path).err
    text = path.read_text(encoding="utf-8").replace("# multiplier = 1", "multiplier = 6")
    with virtual(tmp_path / "other.toml") as sim:
        for role in BY_HAND:
            text = text.replace('resource = ""', f'resource = "{sim.resources[role]}"', 1)
        path.write_text(text, encoding="utf-8")
        outcome = tandelta("check", path)
    assert outcome.status == 0
    assert "still marked EDIT" in outcome.text
    assert tomllib.loads(text)["source"]["driver"] == "e8257d"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "not overwritten"),
        (("--readout", "sr380"), "Did you mean 'sr830'"),
        (("--analyser", "pna", "--source", "scpi"), "either"),
    ],
)
def test_a_refusal_leaves_the_file_alone(path, arguments, message):
    path.write_text("mine", encoding="utf-8")
    outcome = tandelta("init", path, *arguments)
    assert (outcome.status, path.read_text(encoding="utf-8")) == (2, "mine")
    assert message in outcome.err


def test_measuring_warns_of_example_values_until_their_marks_are_gone(path):
    tandelta("init", path)
    measure = ("measure", path, "--db", path.with_name("lab.sqlite"))
    assert "still marked EDIT: mount, scale, frequencies, length." in tandelta(*measure).err
    path.write_text(path.read_text(encoding="utf-8").replace("# EDIT", "#"), encoding="utf-8")
    assert "EDIT" not in tandelta(*measure).err
