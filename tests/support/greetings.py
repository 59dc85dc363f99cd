"""Drivers opened on a script whose replies are shaped like those of the real instruments."""

from contextlib import contextmanager

from support.transcript import transcript
from support.wire import opened
from tandelta.bench.drivers import E8257D, ESP300, HP8350B, HP34401A, SMA100B, SR830, Zaber

FINE = ("SYST:ERR?", '+0,"No error"')
DONE = ("*OPC?", "1")
SOURCE = {"power": 3.0, "multiplier": 6, "settling": 0}
# For each driver: its keys, the end of a reply, and the exchanges of `open`.
MODELS = {
    E8257D: (SOURCE, "\n", [("*IDN?", "Agilent Technologies, E8257D, US0, C.06.28"), DONE]),
    SMA100B: (SOURCE, "\n", [("*IDN?", "Rohde&Schwarz,SMB100A,1406.6000k02/101623,3.1"), DONE]),
    HP8350B: (SOURCE, "\r\n", [("OI", "O8350B REV 1,5"), ("OPCW", "+1.00000E+10")]),
    ESP300: ({"settling": 0}, "\r\n", [("VE?", "ESP300 Version 3.08 09/09/02"), ("TE?", "0")]),
    Zaber: (
        {"microstep": 1e-7, "settling": 0},
        "\r\n",
        [
            ("/1 0 0 get version", "@01 0 00 OK IDLE -- 6.32"),
            ("/1 0 1", "@01 0 01 OK IDLE -- 0"),
            ("/1 0 2 get deviceid", "@01 0 02 OK IDLE -- 20022"),
            ("/1 0 3 get system.serial", "@01 0 03 OK IDLE -- 12345"),
        ],
    ),
    SR830: (
        {"time_constant": 10e-6},
        "\r",
        ["OUTX 0", ("*IDN?", "Stanford_Research_Systems,SR830,s/n46117,ver1.07 "), ("SENS?", "26")],
    ),
    HP34401A: (
        {"settling": 0},
        "\r\n",
        ["SYST:REM", ("*IDN?", "HEWLETT-PACKARD,34401A,0,11-5-3"), DONE],
    ),
}


@contextmanager
def talking(kind, *exchanges, **keys):
    defaults, end, greeting = MODELS[kind]
    with (
        transcript(*greeting, *exchanges, end=end) as resource,
        opened(kind(resource=resource, timeout=5, **defaults | keys)) as driver,
    ):
        yield driver


def setting(header, value, readback):
    return [f"{header} {value}", FINE, (f"{header}?", readback)]
