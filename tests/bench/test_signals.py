"""Closing a Windows console, as far as a stand-in for its API can show."""

import ctypes
import threading
import time
from types import SimpleNamespace

import pytest

from support.bench import Table, small_plan
from tandelta.bench import acquire, signals

CTRL_C, CLOSE = 0, 2


@pytest.fixture
def handlers(monkeypatch):
    handlers = []

    def register(handler, add):
        (handlers.append if add else handlers.remove)(handler)

    windll = SimpleNamespace(kernel32=SimpleNamespace(SetConsoleCtrlHandler=register))
    monkeypatch.setattr(ctypes, "windll", windll, raising=False)
    monkeypatch.setattr(ctypes, "WINFUNCTYPE", ctypes.CFUNCTYPE, raising=False)
    return handlers


@pytest.mark.parametrize("stuck", [False, True])
def test_rf_is_off_by_the_time_windows_ends_the_process(log, handlers, monkeypatch, stuck):
    monkeypatch.setattr(signals, "_MAIN_THREAD_SECONDS", 0.05 if stuck else 20)
    monkeypatch.setattr(signals, "_LAST_SECONDS", 0)
    at_the_end = []
    windows = threading.Thread(target=lambda: at_the_end.extend([handlers[0](CLOSE), table.rf]))

    def read(count):
        assert table.rf
        assert not handlers[0](CTRL_C)
        try:
            windows.start()
            for _ in range(2000):
                time.sleep(0.01)
        finally:
            if stuck:
                windows.join()

    table = Table(trouble={"readout.read": read})
    with pytest.raises(KeyboardInterrupt):
        acquire(small_plan(), table.instruments(), log)
    windows.join()
    assert (at_the_end, handlers, log.run(1).status) == ([1, False], [], "interrupted")
