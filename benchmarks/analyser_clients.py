"""QCoDeS and RsInstrument read an isolator from the simulated analysers.

The clients of scikit-rf and PyMeasure, which install quickly, do so in the tests.
"""

import io
from collections.abc import Iterator
from contextlib import closing, redirect_stdout
from importlib.util import find_spec

import numpy as np

from tandelta.simulators.analysers import AnalyserSetup, VirtualAnalyser

from .harness import Row

BAND, ERROR = np.linspace(8.2e9, 12.4e9, 201), 1e-3


def run() -> Iterator[Row]:
    what = "Largest error in an isolator's S21, as QCoDeS (pna, cmt) and RsInstrument (zna) read it"
    if not (find_spec("qcodes") and find_spec("RsInstrument")):
        yield Row(what, "skipped: pip install qcodes RsInstrument")
        return
    errors = []
    for model, read in {"pna": _qcodes_pna, "cmt": _qcodes_cmt, "zna": _rs_instrument}.items():
        with VirtualAnalyser(AnalyserSetup(model=model, noise=0)) as sim:
            sim.mount("THROUGH,ISOLATOR 0.01")
            with redirect_stdout(io.StringIO()):
                s21 = read(sim.resources["analyser"])
            errors.append(abs(s21 - sim.true_s(BAND)[:, 1, 0]).max())
    yield Row(what, f"{max(errors):.0e}", f"{ERROR:g}", max(errors) < ERROR)


def _qcodes_pna(resource: str) -> np.ndarray:
    from qcodes.instrument_drivers.Keysight import KeysightN5222B

    with closing(KeysightN5222B("pna", resource, visalib="@py")) as vna:
        trace = vna.traces[0]
        trace.trace("S21")
        return 10 ** (trace.magnitude() / 20) * np.exp(1j * np.radians(trace.phase()))


def _qcodes_cmt(resource: str) -> np.ndarray:
    from qcodes.instrument_drivers.CopperMountain import CopperMountainM5180

    with closing(CopperMountainM5180("cmt", resource, visalib="@py")) as vna:
        decibels, phase = vna.s21()
        return 10 ** (decibels / 20) * np.exp(1j * phase)


def _rs_instrument(resource: str) -> np.ndarray:
    from RsInstrument import RsInstrument

    with closing(RsInstrument(resource, options="SelectVisa='socket'")) as vna:
        vna.write("FORM REAL,32;:INIT1:CONT OFF;:CALC1:PAR:SEL 'Trc1'")
        vna.write_with_opc("INIT1:IMM")
        return np.array(vna.query_bin_or_ascii_float_list("CALC1:DATA? SDAT")).view(complex)
