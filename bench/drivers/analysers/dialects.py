"""How each family of SCPI analysers spells the same few things. All use channel 1."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ...roles import Correction


class Setting(NamedTuple):
    """A `query`, and the `command` that sets it. `arguments` respells replies that it refuses."""

    query: str
    command: str
    arguments: Mapping[str, str] = {}


class NamedTraces(NamedTuple):
    """Commands with a trace's {name} and {parameter}. `selection` is also asked as a query."""

    catalogue: str
    add: tuple[str, ...]
    delete: str
    selection: str | None


class NumberedTraces(NamedTuple):
    """The `stem` of the headers, the `most` traces there can be, and a query of the selection."""

    stem: str
    most: int
    selection: str | None


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """One family. Queries of data take {name} and {parameter}.

    settings: in the order in which to restore them.
    held: the values of some of them while measuring; `with_axis`, `with_power` and `when_raw`
        apply only when the sweep or the power is set, or uncorrected data are wanted.
    mode: a query, and the reply of an instrument that is working as a network analyser.
    finished, overloaded: a query, and the reply that means so.
    axis: the query of the frequencies; without one they come with the data.
    correction: a query, and what the replies of each pattern mean. Any other means "off".
    tells_limits: whether a query may ask for MIN and MAX.
    """

    identity: str
    most_points: int
    settings: Mapping[str, Setting]
    held: Mapping[str, str]
    with_axis: Mapping[str, str] = field(default_factory=lambda: {"type": "LIN"})
    with_power: Mapping[str, str] = field(default_factory=dict)
    when_raw: Mapping[str, str] = field(default_factory=dict)
    mode: tuple[str, str] | None = None
    traces: NamedTraces | NumberedTraces
    trigger: str
    finished: tuple[str, str] | None = None
    overloaded: tuple[str, str] | None = None
    errors: Literal["SYST:ERR?", "*ESR?"] = "SYST:ERR?"
    binary: bool = True
    axis: str | None
    data: str
    raw_data: str | None = None
    correction: tuple[str, Mapping[str, Correction]]
    tells_limits: bool = False


def _settings(**headers: str) -> dict[str, Setting]:
    return {name: Setting(f"{header}?", f"{header} {{}}") for name, header in headers.items()}


_CHANNEL = _settings(
    start="SENS1:FREQ:STAR",
    stop="SENS1:FREQ:STOP",
    points="SENS1:SWE:POIN",
    bandwidth="SENS1:BWID",
    power="SOUR1:POW",
    type="SENS1:SWE:TYPE",
    averaging="SENS1:AVER:STAT",
    correction="SENS1:CORR:STAT",
    output="OUTP",
    format="FORM:DATA",
    order="FORM:BORD",
    source="TRIG:SOUR",
)
# Repeats are logged one by one and averaged later, so the analyser's own averaging is off.
_HELD = {"averaging": "0", "output": "1", "order": "SWAP"}

PNA = Dialect(
    identity=r"(Keysight|Agilent) Technologies, ?(N52\d\d|E83\d\d|E880\d|P[59]\d{3}|M9\d{3})[A-Z]",
    most_points=100_003,
    settings=_CHANNEL
    | {"trigger": Setting("SENS1:SWE:MODE?", "SENS1:SWE:MODE {}", {"SING": "HOLD", "GRO": "HOLD"})},
    held={"trigger": "HOLD", "source": "IMM", "format": "REAL,64", **_HELD},
    traces=NamedTraces(
        "CALC1:PAR:CAT:EXT?",
        ("CALC1:PAR:EXT '{name}','{parameter}'",),
        "CALC1:PAR:DEL '{name}'",
        "CALC1:PAR:SEL",
    ),
    trigger="SENS1:SWE:MODE SING",
    finished=("SENS1:SWE:MODE?", "HOLD"),
    axis="CALC1:X?",
    data="CALC1:DATA? SDATA",
    raw_data="CALC1:DATA? RDATA",
    correction=("CALC1:CORR:IND?", {"MAST": "on", "INT": "interpolated", "DELT": "interpolated"}),
    tells_limits=True,
)

ZNA = Dialect(
    identity=r"Rohde[-&]Schwarz, ?Z(N[ABL]|VA)",
    most_points=100_001,
    settings=_CHANNEL | _settings(count="SENS1:SWE:COUN", trigger="INIT1:CONT"),
    held={"trigger": "0", "source": "IMM", "count": "1", "format": "REAL,64", **_HELD},
    traces=NamedTraces(
        "CALC1:PAR:CAT?",
        ("CALC1:PAR:SDEF '{name}','{parameter}'",),
        "CALC1:PAR:DEL '{name}'",
        "CALC1:PAR:SEL",
    ),
    trigger="INIT1:IMM",
    axis="CALC1:DATA:STIM?",
    data="CALC1:DATA? SDAT",
    raw_data="CALC1:DATA? NCD",
    correction=("SENS1:CORR:SST?", {"CAL": "on", "CAI": "interpolated"}),
    tells_limits=True,
)

ENA = Dialect(
    identity=r"(Keysight|Agilent) Technologies, ?E50(6[13]|7[012])[A-C]",
    most_points=20_001,
    settings=_CHANNEL | _settings(trigger="INIT1:CONT"),
    held={"source": "BUS", "trigger": "1", "format": "REAL", **_HELD},
    traces=NumberedTraces("CALC1:PAR", 16, "SERV:CHAN1:TRAC:ACT?"),
    trigger="TRIG:SING",
    axis="SENS1:FREQ:DATA?",
    data="CALC1:DATA:SDAT?",
    raw_data="SENS1:DATA:RAWD? {parameter}",
    correction=("SENS1:CORR:STAT?", {"1": "on"}),
)

COPPER_MOUNTAIN = Dialect(
    identity=r"(CMT|Copper Mountain[ A-Za-z]*), ?\w",
    most_points=200_001,
    settings=ENA.settings,
    held={"source": "BUS", "trigger": "1", "format": "ASC", "averaging": "0", "output": "1"},
    when_raw={"correction": "0"},
    traces=ENA.traces,
    trigger=ENA.trigger,
    # Its program sends no binary data over a socket.
    binary=False,
    axis=ENA.axis,
    data=ENA.data,
    correction=ENA.correction,
)

FIELDFOX = Dialect(
    identity=r"(Keysight|Agilent) Technologies, ?N99\d\d[A-Z]",
    most_points=10_001,
    settings=_settings(
        start="SENS:FREQ:STAR",
        stop="SENS:FREQ:STOP",
        points="SENS:SWE:POIN",
        bandwidth="SENS:BWID",
        power="SOUR:POW",
        levelling="SOUR:POW:ALC",
        averaging="SENS:AVER:COUN",
        correction="SENS:CORR:USER",
        format="FORM",
        trigger="INIT:CONT",
    ),
    held={"trigger": "0", "averaging": "1", "format": "REAL,64"},
    with_axis={},
    with_power={"levelling": "MAN"},
    when_raw={"correction": "0"},
    mode=("INST?", "NA"),
    traces=NumberedTraces("CALC:PAR", 4, None),
    trigger="INIT:IMM",
    axis="SENS:FREQ:DATA?",
    data="CALC:DATA:SDATA?",
    correction=("SENS:CORR:USER?", {"1": "on"}),
)

LIBREVNA = Dialect(
    # Before 1.6 it answered commands as well as queries.
    identity=r"LibreVNA,LibreVNA-GUI,(?!Not connected)[^,]*,v?(?!0\.|1\.[0-5]\.)\d",
    most_points=65_535,
    settings=_settings(
        start="VNA:FREQ:START",
        stop="VNA:FREQ:STOP",
        points="VNA:ACQ:POINTS",
        bandwidth="VNA:ACQ:IFBW",
        power="VNA:STIM:LVL",
        type="VNA:SWEEP",
        averaging="VNA:ACQ:AVG",
    )
    | {
        "correction": Setting("VNA:CAL:ACTIVE?", "VNA:CAL:ACT {}"),
        "single": Setting("VNA:ACQ:SINGLE?", "VNA:ACQ:SINGLE {}"),
        "trigger": Setting("VNA:ACQ:RUN?", "VNA:ACQ:{}", {"TRUE": "RUN", "FALSE": "STOP"}),
    },
    held={"averaging": "1", "single": "TRUE"},
    with_axis={"type": "FREQUENCY"},
    mode=("DEV:MODE?", "VNA"),
    traces=NamedTraces(
        "VNA:TRAC:LIST?",
        ("VNA:TRAC:NEW {name}", "VNA:TRAC:PARAM {name} {parameter}"),
        "VNA:TRAC:DEL {name}",
        None,
    ),
    trigger="VNA:ACQ:SINGLE TRUE",
    finished=("VNA:ACQ:FIN?", "TRUE"),
    overloaded=("DEV:STA:ADCOVER?", "TRUE"),
    errors="*ESR?",
    binary=False,
    axis=None,
    data="VNA:TRAC:DATA? {name}",
    correction=("VNA:CAL:ACTIVE?", {"SOL.*|Through.*|TRL.*": "on"}),
)
