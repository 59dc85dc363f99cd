"""The library names a parameter, and each command shows its own flag or key."""

import pytest

from support.cli import tandelta
from tandelta.analysis import Fixture
from tandelta.app import cli
from tandelta.app.parameters import for_user, json_for_user, spelled_by
from tandelta.models import Guide, InputError


def shown(command, message):
    with spelled_by(lambda: cli._spellings(command)):
        return for_user(message)


@pytest.mark.parametrize(
    ("command", "message", "expected"),
    [
        ("invert", "Raise `eps_max`, or give `lengths`.", "Raise --eps-max, or give --length."),
        (
            "invert",
            "Try `mount=wafer` `scale='toward-short'`",
            "Try --mount wafer --scale toward-short",
        ),
        ("invert", "`u_gap` or `uncertainties.s`", "--u-gap or --u-s"),
        ("invert", "`magnetic=True`, `magnetic=False`", "--magnetic, --no-magnetic"),
        (
            "invert",
            "The samples' `gap` and the short's `walls`",
            "The samples' --gap and the short's --walls",
        ),
        (
            "rect",
            "Raise `count`, or reanalyse with `eps_near`.",
            "Raise --modes, or reanalyse with --eps-near.",
        ),
        ("measure", "Give `mount=wafer` or `db`.", 'Give [fixture] mount = "wafer" or --db.'),
        (
            "measure",
            "`eps_near=9.8`, `u_length`",
            "[analysis] eps_near = 9.8, [uncertainties] length",
        ),
        ("check", "`lengths`, `points`", "[[samples]] length, [scan] points"),
    ],
)
def test_a_parameter_becomes_the_commands_flag_or_key(command, message, expected):
    assert shown(command, message) == expected


@pytest.mark.parametrize(
    "message",
    [
        "Neither `numpy` nor `radius=1mm` is a parameter of this command.",
        *(f"Sample {name!r} is odd." for name in ("`gap`", "Al's `gap`", "'a' \"b\" `gap`")),
        "There is no `gap`.csv in data/`gap`.",
    ],
)
def test_other_words_and_the_users_own_text_stay(message):
    assert shown("invert", message) == message


def test_json_changes_in_its_messages_alone():
    def payload(text):
        return {"note": "`gap`", "loads": [{"sample": "`gap`", "warnings": [text]}]}

    with spelled_by(lambda: {"gap": "--gap"}):
        assert json_for_user(payload("Give `gap`.")) == payload("Give --gap.")


def test_one_error_suits_a_script_a_command_and_a_bench_file(tmp_path):
    with pytest.raises(InputError, match="Give `line_length`"):
        Fixture(Guide.named("WR90"), walls="measured")
    scans = tmp_path / "scans.csv"
    scans.write_text("sample,length_mm,frequency_GHz,minimum_mm,vswr\nshort,0,10,50,99\n")
    outcome = tandelta("invert", scans, "--guide", "WR90", "--walls", "measured")
    assert "Give --line-length." in outcome.err
    bench = tmp_path / "bench.toml"
    bench.write_text(
        '[fixture]\nguide = "WR90"\nwalls = "measured"\n[scan]\nfrequencies = "10GHz"\n'
        "[[samples]]\n[source]\n[carriage]\n[readout]\n"
    )
    assert "Give [fixture] line_length." in tandelta("check", bench).err
