import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tandelta.analysis.quantities import (
    parse_guide,
    parse_quantities,
    parse_quantity,
    parse_temperature,
    parse_walls,
)
from tandelta.models import Guide, InputError


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("94.75GHz", "frequency", 94.75e9),
        ("94.75 ghz", "frequency", 94.75e9),
        (" 0.942\u00a0mm", "length", 0.942e-3),
        ("5um", "length", 5e-6),
        ("5µm", "length", 5e-6),
        ("5μm", "length", 5e-6),
        ("0.1in", "length", 2.54e-3),
        ("−1e-1 cm", "length", -1e-3),
        ("90deg", "angle", math.pi / 2),
        ("90°", "angle", math.pi / 2),
        ("20ms", "time", 0.02),
        ("20MS", "time", 0.02),
        ("9375mhz", "frequency", 9.375e9),
        ("5mS/m", "conductivity", 5e-3),
        ("5ms/m", "conductivity", 5e-3),
        ("5MS/m", "conductivity", 5e6),
        ("5MS/M", "conductivity", 5e6),
        ("0.1%", "fraction", 1e-3),
    ],
)
def test_quantities_are_exact(text, kind, value):
    assert parse_quantity(text, kind) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("5", "has no unit"),
        ("5GHz", "unit is not one of"),
        ("1,5mm", "comma"),
        ("nan mm", "not a number"),
        ("", "not a number"),
        ("1e999mm", "too large"),
        ("1e99999999999999999999mm", "too large"),
    ],
)
def test_a_bad_length_is_refused_with_an_example(text, cause):
    with pytest.raises(InputError, match=rf"--gap .*{cause}.*like 0\.942mm"):
        parse_quantity(text, "length", "--gap")


@given(st.text(max_size=12))
def test_any_text_is_a_finite_value_or_an_input_error(text):
    try:
        values = parse_quantities(text, "length")
    except InputError as error:
        assert "Write it like" in str(error)
    else:
        assert all(map(math.isfinite, values))


def test_lists_and_ranges():
    assert parse_quantities("82mm,-1 mm", "length") == (0.082, -0.001)
    assert parse_quantities("75GHz:110GHz:71", "frequency")[::35] == (75e9, 92.5e9, 110e9)
    for text in ("1mm:2mm", "1mm:2mm:1", "1mm:2mm:2.5", "1mm:2mm:999999999", "1,5mm"):
        with pytest.raises(InputError):
            parse_quantities(text, "length")


@pytest.mark.parametrize("text", ["wr-90", "22.86x10.16mm", "22.86 mm × 10.16 mm", "0.9X0.4in"])
def test_a_guide_by_name_or_size(text):
    assert parse_guide(text).name == "WR90"


def test_other_guides_and_walls():
    assert parse_guide("Coax") == Guide()
    assert (parse_walls("Copper"), parse_walls("2e7S/m")) == ("copper", 2e7)
    with pytest.raises(InputError, match="Did you mean 'copper'"):
        parse_walls("coper")
    with pytest.raises(InputError, match="no unit"):
        parse_guide("22.86x10.16")


def test_temperatures_are_in_celsius():
    for text in ("-40C", "−40 °C", "-40ºC", "233.15K", "-40 degF"):
        assert parse_temperature(text) == -40
    assert parse_temperature("212F") == 100
    for text in ("23", "1e999C", "warm"):
        with pytest.raises(InputError, match="like 23C"):
            parse_temperature(text)
