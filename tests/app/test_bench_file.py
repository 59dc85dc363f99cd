import sys
from pathlib import Path

import pytest

from support.bench import read_bench
from tandelta.bench import ManualChanger, MinimaSearch
from tandelta.models.errors import InputError

EXAMPLES = Path(__file__).parents[2] / "examples"
AUTOMATED = (EXAMPLES / "automated-w-band.toml").read_text(encoding="utf-8")

OWN_DRIVER = """
from tandelta.models.units import Seconds
from lab_helper_of_the_test import GAIN

class Meter:
    def __init__(self, channel: int, wait: Seconds = 0.0, Label="none"):
        if channel > 4:
            raise ValueError("it has four channels")
        self.made_with = channel * GAIN, wait, Label
    open = prepare = close = read = lambda self: None

class Half:
    open = prepare = close = lambda self: None
"""


def read(tmp_path, *replacements, encoding="utf-8"):
    text = AUTOMATED
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new, 1)
    path = tmp_path / "bench.toml"
    path.write_bytes(text.encode(encoding))
    return read_bench(path)


def test_the_automated_example_is_read_in_si(tmp_path):
    plan, instruments = read(tmp_path)
    assert plan.frequencies == tuple(80e9 + 2.5e9 * n for n in range(11))
    assert (plan.fixture.guide.name, plan.fixture.line_length) == ("WR10", 0.05)
    assert [sample.length for sample in plan.samples] == [0.414e-3, 0.942e-3]
    assert (plan.options.uncertainties.length, plan.options.uncertainties.walls) == (2e-6, 0.3)
    assert (instruments.source.power, instruments.readout.time_constant) == (5.0, 0.03)


def test_the_manual_example_needs_no_changer_table():
    plan, instruments = read_bench(EXAMPLES / "manual-x-band.toml")
    assert plan.scan == MinimaSearch(minima=2, depth="width")
    assert instruments.carriage.travel == (0.06, 0.18)
    assert isinstance(instruments.changer, ManualChanger)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_spelling_and_encoding_that_mean_nothing_change_nothing(tmp_path, encoding):
    expected, drivers = read(tmp_path)
    plan, instruments = read(
        tmp_path,
        ("[fixture]", "[Fixture]\r"),
        ('mount = "wafer"', 'Mount\u00a0= " Wafer"'),
        ("line_length", "line-length"),
        ('length = "2um"', 'u-length = "2 µm"'),
        ('walls = "30%"', "U_Walls = 0.3"),
        ('"e8257d"', '"E8257D"'),
        ("points = 40", 'points = "40"'),
        ("axis = 1", ""),
        ('"80GHz:105GHz:11"', '["80GHz", "82.5GHz:105GHz:10"]'),
        encoding=encoding,
    )
    assert plan == expected
    assert instruments.keys == drivers.keys


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("walls =", "wals =", r"\[fixture\] key 'wals'. Did you mean 'walls'"),
        ("time_constant", "time_constnat", "Did you mean 'time_constant'"),
        ("frequencies", "frequency", "Did you mean 'frequencies'"),
        ("method", "methd", "Did you mean 'method'"),
        ('driver = "sr830"', 'drivr = "sr830"', "Did you mean 'driver'"),
        ('length = "0.942mm"', 'lenght = "0.942mm"', r"#2 key 'lenght'. Did you mean 'length'"),
        ("[carriage]", "[cariage]", "Did you mean 'carriage'"),
        ('"sr830"', '"sr380"', "Did you mean 'sr830'"),
        ('"wafer"', '"waffer"', "Did you mean 'wafer'"),
        ('"0.942mm"', "0.942", r"#2 length is '0.942', which has no unit. Write it like"),
        ('"80GHz:105GHz:11"', "[94.75e9]", "no unit. Write it like 94.75GHz"),
        ('"5dBm"', "5", "no unit. Write it like -10dBm"),
        ('"0.942mm"', '"0,942mm"', "comma"),
        ('"0.942mm"', "0.942mm", "in quotes"),
        ('"0.942mm"', "“0.942mm”", "plain quotes"),
        ('"0.942mm"', '"-1mm"', "above zero"),
        ('"wafer 2"', '"Short"', "names the reference"),
        ('"sr830"', r'"C:\lab\meter.py:Meter"', "forward slashes"),
        ("points = 40", "points = 40.5", "points is 40.5. It should be a valid integer"),
        ("points = 40", "points = true", "cannot be true or false"),
        ("points = 40", "points = 40\nPoints = 50", "gives points twice"),
        ("points = 40", "points = 40\npoints = 50", "only once"),
        ("points = 40", "u_reflection = nan", "finite"),
        ('start = "1mm"', "", r"\[scan\] needs the key start"),
        ('mount = "wafer"', "", "needs a mount"),
        ("[run]", "", "name stands above every"),
        ("[source]", "[[source]]", r"\[source\] must be one table"),
        ("multiplier = 6", "multiplier = 0", "multiplier"),
    ],
)
def test_a_slip_is_refused_with_its_place_and_remedy(tmp_path, old, new, message):
    with pytest.raises(InputError, match=rf"bench.toml.*{message}"):
        read(tmp_path, (old, new))


def test_a_name_in_a_foreign_code_page_is_not_silently_misspelled(tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "utf-8")
    assert read(tmp_path, ("wafer 2", "образец"))[0].samples[1].name == "образец"
    with pytest.raises(InputError, match="unknown code page"):
        read(tmp_path, ("wafer 2", "образец"), encoding="cp1251")


def test_an_empty_file_says_what_it_lacks(tmp_path):
    with pytest.raises(InputError, match=r"needs \[fixture\], \[scan\], \[\[samples\]\]"):
        read(tmp_path, (AUTOMATED, ""))


@pytest.fixture
def own_readout(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.path", list(sys.path))
    (tmp_path / "own_meter_of_the_test.py").write_text(OWN_DRIVER, encoding="utf-8")
    (tmp_path / "lab_helper_of_the_test.py").write_text("GAIN = 10", encoding="utf-8")
    (tmp_path / "broken.py").write_text("import no_such_vendor_library", encoding="utf-8")
    table = AUTOMATED[AUTOMATED.index('driver = "sr830"') : AUTOMATED.index("[changer]")]
    return lambda name, keys="": read(tmp_path, (table, f'driver = "{name}"\n{keys}\n'))[1].readout


@pytest.mark.parametrize("name", ["own_meter_of_the_test.py", "own_meter_of_the_test"])
def test_a_labs_driver_gets_its_keys_typed_by_its_signature(own_readout, name):
    meter = own_readout(f"{name}:Meter", 'channel = 2\nwait = "20ms"\nLabel = [1]')
    assert meter.made_with == (20, 0.02, [1])


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("absent.py:Meter", "", "no driver file"),
        ("absent.module:Meter", "", "cannot be loaded: ModuleNotFoundError"),
        ("broken.py:Meter", "", "no_such_vendor_library"),
        ("own_meter_of_the_test.py:Metre", "", "Did you mean 'Meter'"),
        ("own_meter_of_the_test.py:Meter", "chanel = 1", "Did you mean 'channel'"),
        ("own_meter_of_the_test.py:Meter", "channel = 9", "it has four channels"),
        ("own_meter_of_the_test.py:Half", "", r"lacks read\(\)"),
    ],
)
def test_a_labs_driver_that_cannot_be_used_is_explained(own_readout, name, keys, message):
    with pytest.raises(InputError, match=message):
        own_readout(name, keys)
