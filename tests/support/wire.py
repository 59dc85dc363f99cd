"""Drivers on a virtual bench, and a bare client to look at it from outside."""

import math
import socket
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

from tandelta.bench.drivers import DRIVERS
from tandelta.simulators import Setup, VirtualBench

FREQUENCY = 94.75e9

needs_pty = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")


def quiet_bench(**setup):
    """A virtual bench with no noise and, unless asked for, no delays."""
    return VirtualBench(Setup(**{"realtime": False, "noise": 0, "noise_floor": 0} | setup))


def driver_for(sim, role, **keys):
    table = sim.tables[role] | keys
    return DRIVERS[role][table.pop("driver")](**table)


@contextmanager
def opened(driver):
    try:
        driver.open()
        yield driver
    finally:
        driver.close()


@contextmanager
def measuring(sim, **keys_by_role):
    """All four drivers, prepared, with the short mounted and RF on."""
    drivers = {role: driver_for(sim, role, **keys_by_role.get(role, {})) for role in sim.tables}
    try:
        for driver in drivers.values():
            driver.open()
            driver.prepare()
        drivers["source"].tune(FREQUENCY)
        drivers["source"].rf_on()
        yield SimpleNamespace(**drivers)
    finally:
        for driver in drivers.values():
            driver.close()


def extremes(sim):
    """The positions of the short's first deep minimum, and of the maximum after it."""
    wavelength = 1 / math.sqrt((FREQUENCY / 299792458) ** 2 - (2 * sim.setup.width) ** -2)
    near = wavelength - sim.setup.line_length % (wavelength / 2)
    grid = [near + step * 1e-7 for step in range(-100, 100)]
    minimum = min(grid, key=lambda x: sim.true_voltage(x, frequency=FREQUENCY))
    return minimum, minimum + wavelength / 4


def connect(sim, role):
    return socket.create_connection(("127.0.0.1", int(sim.resources[role].split("::")[2])), 5)


def ask(sim, role, *lines):
    """Send lines on a connection of their own, and return the first reply."""
    with connect(sim, role) as connection, connection.makefile("rb") as replies:
        connection.sendall("".join(f"{line}\n" for line in lines).encode())
        return replies.readline().decode("latin-1").strip()
