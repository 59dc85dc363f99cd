import io
from contextlib import redirect_stdout

from support.data import SCANS
from tandelta.app import main
from tandelta.app.terminal.characters import printable


def test_a_console_without_greek_letters_gets_them_spelled_out():
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding="cp1252")) as console:
        assert main(["invert", str(SCANS / "krs5.csv"), "--guide", "WR10", "--mount", "wafer"]) == 0
    printed = console.buffer.getvalue().decode("cp1252")
    assert "tan delta" in printed
    assert "?" not in printed


def test_a_name_cannot_send_escape_codes_to_the_terminal():
    assert printable("a\x1b[2Jb\r") == r"a\x1b[2Jb\r"
