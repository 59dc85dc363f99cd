"""Other people's clients read the simulated analysers, which so cannot merely mirror our driver."""

from contextlib import closing, contextmanager

import numpy as np
import pytest
import pyvisa
import skrf
from pymeasure.instruments.keysight import KeysightPNA
from skrf.vi.vna import hp, keysight, nanovna, rohde_schwarz
from skrf.vi.vna.cmt.cobalt import Cobalt

from support.wire import needs_pty
from tandelta.simulators.analysers import AnalyserSetup, VirtualAnalyser

pytestmark = pytest.mark.usefixtures("without_nagle")

BAND = np.linspace(8.2e9, 12.4e9, 201)


@contextmanager
def isolator_on(model):
    with VirtualAnalyser(AnalyserSetup(model=model, noise=0, conductivity=1e12)) as sim:
        sim.mount("THROUGH,ISOLATOR 0.01")
        yield sim, sim.resources["analyser"]


@pytest.mark.parametrize(
    ("model", "client", "swaps"),
    [
        # This client takes Keysight's order, S11 S21 S12 S22, for row after row.
        ("pna", keysight.PNA, True),
        ("zna", rohde_schwarz.ZNA, False),
        ("zna", rohde_schwarz.ZVA, False),
        ("cmt", Cobalt, False),
        ("fieldfox", keysight.FieldFox, False),
    ],
)
def test_scikit_rf_reads_a_two_port(model, client, swaps):
    with isolator_on(model) as (sim, resource), closing((vna := client(resource))._resource):
        vna.timeout = 2000
        network = vna.get_snp_network(ports=(1, 2))
        vna.check_errors()
    assert network.f == pytest.approx(BAND)
    s = network.s.transpose(0, 2, 1) if swaps else network.s
    assert abs(s - sim.true_s(BAND)).max() < 1e-3


def test_pymeasure_reads_a_pna_trace():
    with isolator_on("pna") as (sim, resource):
        vna = KeysightPNA(resource, visa_library="@py", write_termination="\n")
        with closing(vna.adapter):
            hertz, pairs = vna.ch_1.tr_2.x_data, vna.ch_1.tr_2.y_data_complex
    assert abs(pairs @ [1, 1j] - sim.true_s(hertz)[:, 0, 0]).max() < 1e-3


def test_scikit_rf_reads_an_8720(monkeypatch):
    def as_if_on_gpib(manager, address, **_):
        port = open_resource(manager, address, read_termination="\n")
        # A socket has no END signal, so let a pause stand for one.
        port.set_visa_attribute(pyvisa.constants.VI_ATTR_SUPPRESS_END_EN, False)
        monkeypatch.setattr(port, "read_raw", lambda: port.read_bytes(4 + 8 * len(BAND)))
        return port

    open_resource = pyvisa.ResourceManager.open_resource
    monkeypatch.setattr(pyvisa.ResourceManager, "open_resource", as_if_on_gpib)
    with isolator_on("hp8720") as (sim, resource), closing((vna := hp.HP8720B(resource))._resource):
        network = vna.get_snp_network(ports=(1, 2))
        assert vna.error.startswith("0,")
    assert abs(network.s - sim.true_s(network.f)).max() < 1e-3


@needs_pty
def test_scikit_rf_reads_and_calibrates_a_nanovna_v2():
    band = skrf.Frequency(1, 3, 21, unit="GHz")
    with isolator_on("nanovna-v2") as (sim, resource):
        vna = nanovna.NanoVNAv2(resource)
        with closing(vna._resource):
            vna.frequency = band
            raw = {}
            for end in ("SHORT", "OPEN", "LOAD", "SAMPLE 0.01,SHORT"):
                sim.mount(f"PORT1,{end}")
                raw[end] = vna.get_sdata(1, 1)
    *standards, sample = raw.values()
    ideals = [skrf.Network(frequency=band, s=np.full(21, s)) for s in (-1, 1, 0)]
    corrected = skrf.calibration.OnePort(standards, ideals).apply_cal(sample)
    index = np.sqrt(31.6 * (1 - 0.017j))
    impedance = 1j * np.tan(2 * np.pi * band.f / 299792458 * index * 0.01) / index
    assert abs(corrected.s[:, 0, 0] - (impedance - 1) / (impedance + 1)).max() < 1e-3
