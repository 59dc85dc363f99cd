"""What the SCPI analysers share: the sweep's settings, traces, and the formats of data."""

import re
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ..scpi import Choice, Number, ScpiDevice, ScpiError, Setting, Switch
from .analyser import PARAMETERS, Analyser
from .front_end import FrontEnd

# What each display format shows of a trace.
DISPLAYS: dict[str, Callable[[NDArray], NDArray]] = {
    "MLOG": lambda s: 20 * np.log10(np.maximum(abs(s), 1e-10)),
    "MLIN": np.abs,
    "PHAS": lambda s: np.angle(s, deg=True),
    "UPH": lambda s: np.unwrap(np.angle(s, deg=True), period=360),
    "REAL": np.real,
    "IMAG": np.imag,
    "POL": np.asarray,
    "SMIT": np.asarray,
}
# In the status byte: errors are queued; an enabled event has happened.
_ERRORS_WAIT, _EVENT = 4, 32
_BYTE = Number(0, 0, 255)


def sweep_settings(highest: float, most_points: int) -> dict[str, Setting]:
    """Those of channel 1, on a model that reaches `highest` (Hz)."""
    return {
        "SENS:FREQ:STAR": Number(1e7, 1e5, highest),
        "SENS:FREQ:STOP": Number(highest, 1e5, highest),
        "SENS:SWE:POIN": Number(201, 2, most_points),
        "SENS:SWE:TYPE": Choice("LIN", "LOG SEGM POW CW"),
        "SENS:SWE:TIME": Number(0.02, 0, 1e3),
        "SENS:BWID": Number(1e4, 1, 1e6),
        "SENS:AVER": Switch(True),
        "SENS:AVER:COUN": Number(4, 1, 999),
        "SENS:CORR": Switch(),
        "SOUR:POW": Number(-5, -45, 10),
        "OUTP": Switch(True),
        "FORM:BORD": Choice("NORM", "SWAP"),
    }


def unquoted(argument: str) -> list[str]:
    """The parameters of a command, without their quotes."""
    return [part.strip(" '\"") for part in argument.split(",")]


class ScpiAnalyser(Analyser, ScpiDevice):
    """Has `traces`, each a name and its parameter, of which one is `selected`."""

    AXIS = ("SENS:FREQ:STAR", "SENS:FREQ:STOP", "SENS:SWE:POIN")
    CORRECTION = "SENS:CORR"
    IMPLIED = re.compile(
        r"(?<=^FORM):DATA$|(?<=AVER|CORR|OUTP):STAT$|(?<=^INIT):IMM$"
        r"|(?<=^CALC):SEL(?=:)|(?<=^TRIG):SEQ"
    )
    NUMBER_FORMAT = "+.11E"
    TRACES: ClassVar[dict[str, str]]
    # For each spelling of a data format: how it reads back, and the bytes of a number or 0.
    FORMATS: ClassVar[dict[str, tuple[str, int]]] = {
        "ASC": ("ASC,0", 0),
        "ASC,0": ("ASC,0", 0),
        "REAL,32": ("REAL,32", 4),
        "REAL,64": ("REAL,64", 8),
    }
    # Queries whose reply never changes.
    CONSTANTS: ClassVar[dict[str, str]] = {}

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self.traces = dict(self.TRACES)
        self.selected: str | None = list(self.traces)[-1]
        self._format = self.FORMATS["ASC"]
        # By a pattern for the header. Each is called with the pattern's groups and the argument.
        self.handlers: dict[str, Callable[..., str | None]] = {
            r"FORM": self._set_format,
            r"FORM\?": lambda _: self._format[0],
            r"SENS:AVER:CLE": lambda _: setattr(self, "averaged", 0),
        }
        self._displays: dict[str, str] = {}
        self._awaited, self._enabled = False, {"ESE": 0, "SRE": 0}
        self.handlers |= {
            r"\*(ESE|SRE)": lambda mask, bits: self._enabled.update({mask: int(_BYTE.parse(bits))}),
            r"\*(ESE|SRE)\?": lambda mask, _: str(self._enabled[mask]),
            r"SENS:FREQ:CENT\?": lambda _: self._text(self.frequencies[[0, -1]].mean()),
            r"SENS:FREQ:SPAN\?": lambda _: self._text(np.ptp(self.frequencies)),
        }
        self.actions |= {
            "*OPC?": self._await_sweep,
            "*WAI": lambda: setattr(self, "busy", self.time_left),
            "*OPC": lambda: setattr(self, "_awaited", True),
            "*CLS": self._clear_status,
            "*ESR?": self._event_status,
            "*STB?": self._status_byte,
        }

    @property
    @abstractmethod
    def free_running(self) -> bool:
        """Whether it sweeps again and again without being triggered."""

    @property
    def averages(self) -> int:
        """How many sweeps the running average spans."""
        return int(self.values["SENS:AVER:COUN"]) if self.values.get("SENS:AVER", True) else 1

    def preset(self) -> dict[str, Any]:
        return {key: kind.default for key, kind in self.SETTINGS.items()}

    def panel(self) -> dict[str, Any]:
        shown = {"traces": dict(self.traces), "selected": self.selected, "format": self._format}
        return super().panel() | shown | {"displays": dict(self._displays)}

    def reset(self) -> None:
        self.values, self._format = self.values | self.preset(), self.FORMATS["ASC"]
        self.changed(self.AXIS[0])

    def command(self, header: str, argument: str) -> str | None:
        header = re.sub(r"^SENS:BAND\b", "SENS:BWID", header)
        if header in self.CONSTANTS:
            return self.CONSTANTS[header]
        for pattern, handler in self.handlers.items():
            if match := re.fullmatch(pattern, header):
                return handler(*match.groups(), argument)
        return super().command(header, argument)

    def store(self, header: str, argument: str) -> None:
        super().store(header, argument)
        self.changed(header)

    def recall(self, header: str) -> str:
        if re.search(":(POIN|COUN|AVG)$", header):
            return f"{self.values[header]:.0f}"
        return super().recall(header)

    def start_sweep(self) -> None:
        """Drive each port that a trace needs. A trigger can be refused like any command."""
        if self.faults.take("reject"):
            raise ScpiError(-211)
        driven = {parameter[2] for parameter in self.traces.values()}
        self.trigger([name for name in PARAMETERS if name[2] in driven], self.averages)

    def data(self, parameter: str | None = None, *, raw: bool = False) -> NDArray:
        """The readings of `parameter`, by default the selected trace's."""
        if self.free_running:
            self.start_sweep()
        return self.trace(parameter or self.traces[self.known(self.selected)], raw=raw)

    def set_display(self, name: str | None, argument: str) -> None:
        """Change the display format of the trace `name`."""
        self._displays[self.known(name)] = Choice("MLOG", " ".join(DISPLAYS)).parse(argument)

    def display(self, name: str | None) -> str:
        """The display format of the trace `name`."""
        return self._displays.get(self.known(name), "MLOG")

    def displayed(self, name: str | None) -> NDArray:
        """The trace `name` as the screen shows it."""
        return DISPLAYS[self.display(name)](self.data(self.traces[self.known(name)]))

    def encoded(self, values: NDArray) -> str:
        """`values` in the present format. Real and imaginary parts alternate."""
        numbers = np.ascontiguousarray(values).view(float).ravel()
        if not (size := self._format[1]):
            return ",".join(map("{:+.11E}".format, numbers.tolist()))
        order = ">" if self.values.get("FORM:BORD") == "NORM" else "<"
        block = numbers.astype(f"{order}f{size}").tobytes()
        return f"#{len(str(len(block)))}{len(block)}{block.decode('latin-1')}"

    def known(self, name: str | None) -> str:
        """`name`, if a trace has it."""
        if name is None or name not in self.traces:
            raise ScpiError(-224)
        return name

    def define(self, name: str, parameter: str) -> None:
        """Make the trace `name` measure `parameter`."""
        if parameter.upper() not in PARAMETERS:
            raise ScpiError(-224)
        self.traces[name] = parameter.upper()

    def select(self, name: str) -> None:
        """Make data queries refer to the trace `name`."""
        self.selected = self.known(name)

    def delete(self, name: str) -> None:
        """Remove the trace `name`, and with it any selection of it."""
        del self.traces[self.known(name)]
        self._displays.pop(name, None)
        if self.selected == name:
            self.selected = None

    def _set_format(self, argument: str) -> None:
        spelling = re.sub(r"[ +]|(?<=ASC)II", "", argument.upper())
        if spelling not in self.FORMATS:
            raise ScpiError(-224)
        self._format = self.FORMATS[spelling]

    def _clear_status(self) -> None:
        self._errors.clear()
        self._awaited = False

    def _event_status(self) -> str:
        complete = self._awaited and not self.time_left
        self._awaited &= not complete
        return f"{complete:d}"

    def _status_byte(self) -> str:
        complete = self._awaited and not self.time_left and self._enabled["ESE"] & 1
        return str(_ERRORS_WAIT * bool(self._errors) | _EVENT * bool(complete))

    def _await_sweep(self) -> str:
        self.busy = self.time_left
        return "1"
