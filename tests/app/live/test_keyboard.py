import os
import select
import signal
import sys
import threading

import pytest

from tandelta.app.live.keyboard import discard_typing, read_line
from tandelta.bench.signals import StopSignals

termios = pytest.importorskip("termios")
LEFT, UP, BACKSPACE = "\x1b[D", "\x1b[A", "\x7f"


class Terminal:
    def __init__(self, far_end):
        self.far_end = far_end

    def answer(self, keys):
        """The line read, when `keys` are typed, or called, once the prompt shows."""

        def typist():
            shown = b""
            while b"Length" not in shown and select.select([self.far_end], [], [], 10)[0]:
                shown += os.read(self.far_end, 4096)
            keys() if callable(keys) else os.write(self.far_end, keys.encode())

        while select.select([self.far_end], [], [], 0.02)[0]:
            os.read(self.far_end, 4096)
        (thread := threading.Thread(target=typist)).start()
        try:
            return read_line("Length: ")
        finally:
            thread.join()


@pytest.fixture
def terminal(monkeypatch):
    far_end, near_end = os.openpty()
    monkeypatch.setenv("TERM", "xterm")
    with os.fdopen(near_end, "r") as keyboard, os.fdopen(os.dup(near_end), "w") as screen:
        before = termios.tcgetattr(keyboard)

        def attach():
            monkeypatch.setattr(sys, "stdin", keyboard)
            monkeypatch.setattr(sys, "stderr", screen)
            return Terminal(far_end)

        yield attach
        monkeypatch.undo()
        assert termios.tcgetattr(keyboard) == before
    os.close(far_end)


def test_arrows_edit_a_line_and_recall_the_last(terminal):
    typed = terminal()
    assert typed.answer(f"125{LEFT}.\r") == "12.5"
    assert typed.answer(f"{UP}{BACKSPACE}7 µm\r") == "12.7 µm"


def test_a_pasted_column_answers_one_prompt_a_line(terminal):
    assert terminal().answer("\x1b[200~1.5\r\n2.5\r\n\x1b[201~") == "1.5"
    assert read_line("Next: ") == "2.5"


def test_a_second_enter_cannot_confirm_the_next_sample(terminal):
    typed = terminal()
    assert typed.answer("\r\r") == ""
    discard_typing()
    assert typed.answer("ok\r") == "ok"


def test_ctrl_d_ctrl_c_and_a_signal_end_a_prompt_and_leave_the_handlers(terminal):
    typed = terminal()
    with StopSignals() as signals:
        with pytest.raises(EOFError):
            typed.answer("\x04")
        with pytest.raises(KeyboardInterrupt):
            typed.answer("12\x03")
        with pytest.raises(KeyboardInterrupt):
            typed.answer(lambda: signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM))
        assert signal.getsignal(signal.SIGINT) is signals
