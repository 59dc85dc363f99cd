import gc
import os
import socket
from pathlib import Path

# Test workers already fill the cores, and BLAS threads only fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MPLBACKEND", "Agg")

import pytest
from hypothesis import settings

TESTS = Path(__file__).parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spare the garbage collector its many walks through all that the libraries hold."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """These tests' commits need not wait for the disk, which matters only in a power cut."""
    with pytest.MonkeyPatch.context() as patch:
        if any(item.path.is_relative_to(TESTS / folder) for folder in ("app", "bench")):
            from tandelta.db import database

            patch.setattr(database, "_SETTINGS", (*database._SETTINGS, "synchronous = OFF"))
        if any(item.path.is_relative_to(TESTS / folder) for folder in ("app", "bench", "db")):
            from support.logged import upgrade_quickly

            patch.setattr("tandelta.db.migrations.upgrade", upgrade_quickly)
        return (yield)


@pytest.fixture
def without_nagle(monkeypatch):
    """Other people's clients leave TCP_NODELAY off, so each write before a query costs 45 ms."""
    from pyvisa_py.tcpip import TCPIPSocketSession

    def after_parsing(session, usual=TCPIPSocketSession.after_parsing):
        usual(session)
        session.interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    monkeypatch.setattr(TCPIPSocketSession, "after_parsing", after_parsing)
