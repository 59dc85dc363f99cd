"""Newport ESP motion controllers."""

import time
from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import InstrumentError
from ...transport.port import PortTimeoutError
from ..base import FlowControl
from .base import CarriageDriver

# Metres in each unit that SN can select.
_UNITS = {2: 1e-3, 3: 1e-6, 4: 25.4e-3, 5: 25.4e-6, 6: 25.4e-9}
_SILENCE_AT_A_LIMIT = 5.0  # s, at most
_HOMING_ABORTED = 20
_MOST_ERRORS = 50  # well beyond the depth of its queue


@dataclass(kw_only=True, eq=False)
class ESP300(CarriageDriver):
    """Newport ESP100, ESP300, ESP301 or ESP302.

    home_mode: the argument of its OR command.
    """

    baud_rate: int = 19200
    flow_control: FlowControl = "rts_cts"
    home_mode: int = 1

    COMMAND_END = "\r"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("axis", 1 <= self.axis <= 3, "1, 2 or 3")
        self._require("home_mode", 0 <= self.home_mode <= 6, "from 0 to 6")
        self._unit: float | None = None
        self._last_poll = 0.0

    def identify(self) -> str:
        self._unit = None
        # TE? would take from the queue the error that tells why a move failed.
        fence = f"{self.axis}MD?" if self._motion else "TE?"
        while True:
            asked = time.monotonic()
            try:
                return self.link.identify("VE?", r"ESP(100|30[01]) Version |ESP302\b", fence)
            except InstrumentError as fault:
                silent = isinstance(fault.__cause__, PortTimeoutError) and self._motion
                if not silent or asked > self._last_poll + _SILENCE_AT_A_LIMIT:
                    raise
                self.link.connect()

    def prepare(self) -> Mapping[str, object]:
        """Stop, forget old errors, switch the motor on, and home if asked to."""
        link, axis = self.link, self.axis
        self._come_to_rest()
        if all(link.integer("TE?") for _ in range(_MOST_ERRORS)):
            raise link.failure("TE?", "it reports errors without end. See its display.")
        link.write(f"{axis}MO")
        self._require_no_error(f"{axis}MO")
        if not link.integer(f"{axis}MO?"):
            raise link.failure(f"{axis}MO", "its motor stays off.", retry=False)
        self._establish_scale()
        return self._settings() | {
            "stage": link.query(f"{axis}ID?", r"[ -~]*")[0],
            "speed_m_per_s": self._length("VA?"),
        }

    def stop(self) -> None:
        self._rescue(f"{self.axis}ST")
        self.link.write(f"{self.axis}ST")
        self._at_rest()  # Any reply shows that the command arrived.

    def _limits(self) -> tuple[float, float]:
        return self._length("SL?"), self._length("SR?")

    def _start(self, position: float) -> str:
        return self._send(f"PA{position / self._metres_per_unit():.7f}")

    def _start_homing(self) -> str:
        return self._send(f"OR{self.home_mode}")

    def _at_rest(self) -> bool:
        query, self._last_poll = f"{self.axis}MD?", time.monotonic()
        reply = self.link.query(query, r"[01]|E\d[ -~]*")[0]
        if reply.startswith("E"):
            cause = f"it reports {reply} unasked, as at a limit. See that the probe runs freely."
            raise self.link.failure(query, cause, retry=False)
        return reply == "1"

    def _position(self) -> float:
        return self._length("TP")

    def _verified_position(self, command: str, *, homing: bool = False) -> float:
        position = self._position()
        self._require_no_error(command, 100 * self.axis + _HOMING_ABORTED if homing else 0)
        return position

    def _send(self, command: str) -> str:
        command = f"{self.axis}{command}"
        self.link.write(command)
        return command

    def _length(self, query: str) -> float:
        return self._metres_per_unit() * self.link.number(f"{self.axis}{query}")

    def _metres_per_unit(self) -> float:
        if self._unit is None:
            query = f"{self.axis}SN?"
            code = self.link.integer(query)
            if code not in _UNITS:
                cause = f"its unit (code {code}) is not a length. Set the axis to millimetres."
                raise self.link.failure(query, cause, retry=False)
            self._unit = _UNITS[code]
        return self._unit

    def _require_no_error(self, command: str, expected: int = 0) -> None:
        code, text = self.link.query("TB?", r"(\d+), ?\d+, ?([ -~]*)").groups()
        if int(code) not in (0, expected):
            cause = f"it reports error {code}, {text.lower()}. See that the probe runs freely."
            raise self.link.failure(command, cause, retry=False)
