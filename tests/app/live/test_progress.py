import io
import re
from contextlib import redirect_stderr

from support.bench import PER_LOAD, virtual
from tandelta.app.live.measuring import acquire_file


def test_progress_can_be_kept_to_a_line_for_each_scan(tmp_path):
    path, db = tmp_path / "bench.toml", tmp_path / "lab.sqlite"
    with virtual(path, uniform=True), redirect_stderr(io.StringIO()) as shown:
        acquire_file(path, db, each_reading=False)
    assert len(shown.getvalue().splitlines()) == 1 + 3


def test_a_terminal_shows_the_pattern_and_the_time_left(tmp_path, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    path, db = tmp_path / "bench.toml", tmp_path / "lab.sqlite"
    monkeypatch.setenv("TERM", "xterm")
    with virtual(path, uniform=True), redirect_stderr(Terminal()) as screen:
        acquire_file(path, db)
    assert "█" in screen.getvalue()
    assert re.search(r"'thick' at 94.75 GHz, about \d+ s left", screen.getvalue())
    assert f"{3 * PER_LOAD}/{3 * PER_LOAD}" in screen.getvalue()
