"""What stands between the analyser's ports, built from scikit-rf's media and networks."""

# scikit-rf annotates numbers as numbers.Number, which no type checker takes a float to be.
# pyright: reportArgumentType=false

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from skrf import Frequency, Network
from skrf.media import DefinedGammaZ0, Freespace, RectangularWaveguide

from .config import AnalyserSetup

_SECTION = r"(AIR|SAMPLE|OBSTACLE|ISOLATOR) +(\d{1,3}\.?\d*(?:E-\d+)?)"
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
    frequency = Frequency.from_f(hertz, unit="Hz")
    empty = _medium(setup, frequency, 1)
    fillings = {"SAMPLE": setup.eps * (1 - 1j * setup.tan_delta), "OBSTACLE": _OBSTACLE_EPS}
    chain = _network(frequency, [[0, 1], [1, 0]])
    for kind, length in assembly.sections:
        filled = _medium(setup, frequency, fillings[kind]) if kind in fillings else empty
        impedance = np.asarray(filled.z0) / np.asarray(empty.z0)
        medium = DefinedGammaZ0(frequency, gamma=filled.gamma, z0=impedance, z0_port=1)
        chain **= medium.line(length, "m")
        if kind == "ISOLATOR":
            chain **= _network(frequency, _ISOLATOR)
    if assembly.end is None:
        return chain.s
    reflection = {"SHORT": -1, "OPEN": 1, "LOAD": setup.residual}[assembly.end]
    s = np.zeros_like(chain.s)
    s[:, 0, 0] = (chain ** _network(frequency, [[reflection]])).s[:, 0, 0]
    s[:, 1, 1] = _BARE_PORT
    return s if assembly.port == 1 else s[:, ::-1, ::-1]


def _network(frequency: Frequency, s: ArrayLike) -> Network:
    return Network(frequency=frequency, s=np.tile(s, (len(frequency), 1, 1)), z0=1)


def _medium(
    setup: AnalyserSetup, frequency: Frequency, eps: complex
) -> Freespace | RectangularWaveguide:
    line = setup.line
    if line.width is None:
        return Freespace(frequency, ep_r=eps)
    resistivity = 1 / setup.conductivity
    return RectangularWaveguide(
        frequency, a=line.width, b=line.height, ep_r=eps, rho=resistivity, model="lomakin"
    )
