"""Each known trap of pyvisa-py, against a scripted instrument."""

import socket
from contextlib import contextmanager
from functools import partial
from types import SimpleNamespace

import pytest
import pyvisa
from pyvisa.ctwrapper import IVIVisaLibrary

from support.transcript import HANG_UP, transcript
from tandelta.bench import InstrumentError
from tandelta.bench.transport.link import Link
from tandelta.bench.transport.port import Port, SerialFormat, VisaPort
from tandelta.models.errors import InputError

SERIAL = SerialFormat(9600, 8, "none", 1, "none")


@contextmanager
def linked(resource, *, timeout=5.0, backend="@py"):
    port = partial(VisaPort, resource, backend, timeout, "\n", SERIAL)
    link = Link("meter", port, timeout=timeout)
    try:
        link.connect()
        yield link
    finally:
        link.close()


@contextmanager
def scripted(*exchanges, timeout=5.0):
    with transcript(*exchanges) as resource, linked(resource, timeout=timeout) as link:
        yield link


def test_a_transcript_fails_on_an_unused_exchange_and_on_a_wrong_command():
    with pytest.raises(AssertionError, match="unused"), scripted("A", "B") as link:
        link.write("A")
    with pytest.raises(AssertionError, match="expected 'A', got 'B'"), scripted("A") as link:
        link.write("B")


def test_a_refused_connection_is_named():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        resource = f"TCPIP::127.0.0.1::{deaf.getsockname()[1]}::SOCKET"
        with pytest.raises(InstrumentError, match=r"meter.*(refused|connect)"):  # noqa: SIM117
            with linked(resource, timeout=0.3) as link:
                link.identify("*IDN?", "ACME", "*OPC?")


def test_the_bare_exception_of_a_connection_timeout_becomes_an_instrument_error(monkeypatch):
    timed_out = pyvisa.constants.StatusCode.error_timeout

    def never_connects(session):
        session.interface = socket.socket()
        return timed_out

    monkeypatch.setattr("pyvisa_py.tcpip.TCPIPSocketSession._connect", never_connects)
    with pytest.raises(InstrumentError, match="could not connect"), scripted():
        pass


def test_a_missing_serial_port_is_an_instrument_error(tmp_path):
    with pytest.raises(InstrumentError, match="open"), linked(f"ASRL{tmp_path / 'none'}::INSTR"):
        pass


def test_a_malformed_resource_or_backend_is_bad_input():
    with pytest.raises(InputError, match="not a VISA resource"), linked("lock-in"):
        pass
    with pytest.raises(InputError, match="backend"), linked("ASRL1::INSTR", backend="@none"):
        pass


def test_the_tail_of_half_a_reply_is_never_read():
    with scripted(("V?", b"1.23"), ("V?", "1.2345E-3"), timeout=0.3) as link:
        with pytest.raises(InstrumentError, match=r"'V\?'.*no complete reply"):
            link.number("V?")
        with pytest.raises(InstrumentError, match="Open it again"):
            link.number("V?")
        link.connect()
        assert link.number("V?") == 1.2345e-3


def test_a_closed_connection_is_noticed_without_waiting_for_the_timeout():
    with scripted(("V?", HANG_UP)) as link, pytest.raises(InstrumentError, match="closed"):
        link.number("V?")


@pytest.mark.parametrize(
    "reply", ["", "nan", "inf", "1e999", "1_0", "1.2.3", "1,2", "0x1", "١", "1 V", b"9" * 600]
)
def test_only_a_plain_finite_number_is_a_number(reply):
    with scripted(("V?", reply)) as link:
        with pytest.raises(InstrumentError):
            link.number("V?")
        assert not link.in_step


def test_ctrl_c_in_a_query_puts_the_link_out_of_use(monkeypatch):
    def interrupt(port):
        raise KeyboardInterrupt

    with scripted("V?") as link:
        monkeypatch.setattr(Port, "receive", interrupt)
        with pytest.raises(KeyboardInterrupt):
            link.number("V?")
        with pytest.raises(InstrumentError, match="Open it again"):
            link.number("V?")


def test_identifying_skips_late_replies_half_replies_and_earlier_identities():
    stale = "0.5\n1.23ACME,1\nACME,1"
    with scripted(("*IDN?", stale), ("*OPC?", "1"), ("V?", "0.7")) as link:
        assert link.identify("*IDN?", "ACME,", "*OPC?") == "ACME,1"
        assert link.number("V?") == 0.7


@pytest.mark.parametrize(("second", "retry"), [("OTHER,2", False), ("O#HER,2", True)])
def test_only_a_consistent_wrong_identity_is_final(second, retry):
    with scripted(("*IDN?", "OTHER,2"), ("*IDN?", second), timeout=0.3) as link:
        with pytest.raises(InstrumentError, match=second) as error:
            link.identify("*IDN?", "ACME,", "*OPC?")
        assert error.value.retry is retry


def test_closing_one_link_leaves_the_others_open():
    with scripted(("V?", "1")) as link:
        with scripted():
            pass
        assert link.integer("V?") == 1


def test_small_writes_are_not_held_back():
    with transcript() as resource, linked(resource):
        manager = pyvisa.ResourceManager("@py")
        port = resource.split("::")[2]
        (visa,) = (x for x in manager.list_opened_resources() if port in x.resource_name)
        assert visa.get_visa_attribute(pyvisa.constants.VI_ATTR_TCPIP_NODELAY)


@pytest.fixture
def no_add_ons(monkeypatch):
    """pyvisa-py as it is without its GPIB and USB add-ons, whatever this computer has."""

    def refuse(*_, **__):
        raise ValueError("Please install something to use this resource type.")

    managers = {"@py": SimpleNamespace(open_resource=refuse)}
    monkeypatch.delenv("PYVISA_LIBRARY", raising=False)
    monkeypatch.setattr("tandelta.bench.transport.port._manager", managers.get)
    monkeypatch.setattr(IVIVisaLibrary, "get_library_paths", lambda: tuple(managers)[1:])
    return managers


@pytest.mark.parametrize(
    ("resource", "add_on"), [("GPIB0::8::INSTR", "linux-gpib"), ("USB0::1::2::3::INSTR", "pyusb")]
)
def test_an_interface_that_nothing_can_open_says_what_to_install(no_add_ons, resource, add_on):
    with pytest.raises(InstrumentError, match=f"NI-VISA.*{add_on}") as error, linked(resource):
        pass
    assert not error.value.retry


def test_an_installed_vendor_library_opens_what_pyvisa_py_cannot(no_add_ons):
    with transcript(("V?", "0.5")) as resource:
        opening = partial(pyvisa.ResourceManager("@py").open_resource, resource)
        no_add_ons["@ivi"] = SimpleNamespace(open_resource=lambda _, **keys: opening(**keys))
        with linked("GPIB0::8::INSTR") as link:
            assert link.number("V?") == 0.5
