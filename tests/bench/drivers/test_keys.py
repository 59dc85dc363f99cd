import math
from dataclasses import fields

import pytest

from tandelta.bench.drivers import DRIVERS, E8257D, ESP300, HP34401A, SR830, Keithley2000, Zaber
from tandelta.models.errors import InputError

OPEN_ENDED = ("scpi", "pymeasure")
# Their keys are commands and names, by design.
BY_TEXT = {kind for role in DRIVERS.values() for name, kind in role.items() if name in OPEN_ENDED}
KINDS = sorted({kind for role in DRIVERS.values() for kind in role.values()} - BY_TEXT, key=repr)
NEVER_SENT = ("resource", "backend", "accept_identity")


def make(kind, **keys):
    required = {"resource": "ASRL1::INSTR", "power": 0.0, "microstep": 1e-7}
    names = {field.name for field in fields(kind)}
    return kind(**{key: value for key, value in required.items() if key in names} | keys)


@pytest.mark.parametrize("kind", KINDS)
def test_no_key_that_reaches_an_instrument_takes_free_text_or_nan(kind):
    make(kind).close()
    for field in fields(kind):
        for value in [math.nan] if field.name in NEVER_SENT else ["1;OUTP ON", math.nan]:
            with pytest.raises(InputError, match=field.name):
                make(kind, **{field.name: value})


@pytest.mark.parametrize(
    ("kind", "key", "value"),
    [
        (E8257D, "multiplier", 0),
        (E8257D, "multiplier", 1.5),
        (E8257D, "power", True),
        (E8257D, "timeout", 0),
        (E8257D, "resource", " "),
        (E8257D, "accept_identity", "1"),
        (ESP300, "axis", 4),
        (ESP300, "stop_bits", True),
        (Zaber, "microstep", 0.047625),
        (SR830, "time_constant", 5e-3),
        (SR830, "time_constant", 100),
        (SR830, "slope", 20),
        (SR830, "reference_frequency", 0),
        (HP34401A, "nplc", 5),
        (Keithley2000, "nplc", 100),
        (HP34401A, "range", 0.5),
    ],
)
def test_a_value_that_the_instrument_lacks_is_refused_not_rounded(kind, key, value):
    with pytest.raises(InputError, match=f"{key} must be"):
        make(kind, **{key: value})


@pytest.mark.parametrize("kind", dict.fromkeys(DRIVERS["source"].values()))
def test_power_has_no_default(kind):
    with pytest.raises(TypeError, match="power"):
        kind(resource="ASRL1::INSTR")
