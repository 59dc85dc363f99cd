"""Help, and shell completion."""

import re
import sys

import pytest

from support.cli import tandelta
from tandelta.app import main
from tandelta.app.cli import COMMANDS
from tandelta.app.help_layout import OPTIONS


def sections(command):
    parts = re.split(r"^(\w.*):\n", tandelta(command, "--help").out, flags=re.MULTILINE)[1:]
    flags = (re.findall(r"^  (?:-h, )?--([\w-]+)", x, re.MULTILINE) for x in parts[1::2])
    return dict(zip(parts[::2], flags, strict=True))


def test_every_command_is_listed_with_a_whole_sentence():
    listing = tandelta("--help").out.partition("Try it:")[2]
    entries = re.findall(r"^  (\w+)  +(.*(?:\n   .*)*)", listing, re.MULTILINE)
    assert tuple(name for name, _ in entries) == COMMANDS
    assert all(text.endswith(".") and "..." not in text for _, text in entries)


def test_every_option_of_an_analysis_stands_under_its_method():
    found = sections("invert")
    assert found["Options"] == ["material", "help"]
    assert "mount" in found["Slotted line"]
    assert "u-q" in found["Standard uncertainties of a resonator"]


def test_the_layout_names_only_options_that_exist():
    shown = {flag for command in OPTIONS for flags in sections(command).values() for flag in flags}
    named = {flag for each in OPTIONS.values() for flags in each.values() for flag in flags.split()}
    assert named <= shown


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("res", ["resonance"]),
        ("invert a.csv --eps-", ["--eps-near", "--eps-max"]),
        ("invert a.csv --mount i", ["insert"]),
    ],
)
def test_a_shell_completes_commands_options_and_choices(typed, offered, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["tandelta"])
    monkeypatch.setenv("_TANDELTA_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"tandelta {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    with pytest.raises(SystemExit):
        main()
    assert capsys.readouterr().out.split() == offered
