"""What stands between the analyser's ports, built from scikit-rf's media and networks."""

import math
import re
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from skrf.network import connect_s

from ..flaws import Flaws, chance, phasor
from ..samples import open_piece, shorted_piece
from .config import AnalyserSetup

_SECTION = r"(AIR|SAMPLE|OBSTACLE|ISOLATOR|TURNED-ISOLATOR|RESONATOR) +(\d{1,3}\.?\d*(?:E-\d+)?)"
_ASSEMBLY = re.compile(rf"THROUGH((?:,{_SECTION})*)|PORT([12])((?:,{_SECTION})*),(SHORT|OPEN|LOAD)")
_OBSTACLE_EPS = 3.0
# Over that of an air line, as S[to, from].
_ISOLATOR = np.array([[0.1, 0.05j], [0.9, -0.2j]])
_BARE_PORT = 0.25


class Assembly(NamedTuple):
    """`sections` (what fills each, and its length in m) from port 1 to port 2.

    With an `end`, they run from `port` to that, and the other port is bare.
    """

    sections: tuple[tuple[str, float], ...] = ()
    port: int = 1
    end: str | None = None


def parse_assembly(text: str) -> Assembly | None:
    """From text like `THROUGH,AIR 0.01,SAMPLE 0.002` or `PORT2,AIR 0.0097,SHORT`."""
    if not _ASSEMBLY.fullmatch(text):
        return None
    sections = tuple((kind, float(length)) for kind, length in re.findall(_SECTION, text))
    if text.startswith("THROUGH"):
        return Assembly(sections)
    return Assembly(sections, int(text[len("PORT")]), text.rpartition(",")[2])


def scattering(setup: AnalyserSetup, assembly: Assembly, hertz: NDArray) -> NDArray:
    """S[frequency, to, from] at the two flanges, normalised to the empty line."""
    sections = list(assembly.sections)
    if setup.resonator and "RESONATOR" in dict(sections):
        size = dict(sections)["RESONATOR"]
        return setup.resonator.scattering(hertz, size, setup.permittivity, setup.conductivity)
    end = _end(setup, assembly.end, sections, hertz) if assembly.end else None
    flange = _flange(setup.flaws, assembly, hertz)
    parts = [flange, *(_section(setup, *section, hertz) for section in sections)]
    chain = reduce(lambda near, far: connect_s(near, 1, far, 0), parts)
    if end is None:
        return connect_s(chain, 1, flange, 0)
    s = np.zeros_like(chain)
    s[:, 0, 0] = connect_s(chain, 1, end[:, None, None], 0)[:, 0, 0]
    s[:, 1, 1] = _BARE_PORT
    return s if assembly.port == 1 else s[:, ::-1, ::-1]


def _end(
    setup: AnalyserSetup, end: str, sections: list[tuple[str, float]], hertz: NDArray
) -> NDArray:
    """Its reflection. A sample before a short is solved with it, and so leaves `sections`."""
    flaws = setup.flaws
    if end != "SHORT":
        reflection = 1 if end == "OPEN" else flaws.directivity * phasor(flaws, "load")
        return np.full(len(hertz), reflection, complex)
    backing = length = 0.0
    while sections and sections[-1][0] == "AIR":
        backing += sections.pop()[1]
    if sections and sections[-1][0] == "SAMPLE":
        length = sections.pop()[1]
    return shorted_piece(setup.tube, flaws, hertz, setup.permittivity, length, backing)


def _section(setup: AnalyserSetup, kind: str, length: float, hertz: NDArray) -> NDArray:
    if kind == "SAMPLE":
        return open_piece(setup.tube, setup.flaws, hertz, setup.permittivity, length)
    if kind == "OBSTACLE":
        return open_piece(setup.tube, Flaws(), hertz, _OBSTACLE_EPS, length)
    passed = np.exp(-setup.tube.wave(hertz)[0] * length)[:, None, None]
    line = passed * (1 - np.eye(2))
    if kind == "ISOLATOR":
        return connect_s(line, 1, np.broadcast_to(_ISOLATOR, line.shape), 0)
    if kind == "TURNED-ISOLATOR":
        return _section(setup, "ISOLATOR", length, hertz)[:, ::-1, ::-1]
    return line


def _flange(flaws: Flaws, assembly: Assembly, hertz: NDArray) -> NDArray:
    """A susceptance at each end of a piece of line, which is known by its length."""
    length = round(math.fsum(length for _, length in assembly.sections), 7)
    size = flaws.port_match / 2 * chance(flaws, "flange", length).uniform(-1, 1) if length else 0
    reflection = np.full((len(hertz), 1, 1), -1j * size / (1 + 1j * size))
    return reflection + (1 - np.eye(2))
