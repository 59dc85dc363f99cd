"""HP 8350B sweep oscillator with a 2 to 20 GHz plug-in."""

import re

from .instrument import Instrument
from .rig import Drive, Rig

_SCALES = {"GZ": 1e9, "MZ": 1e6, "KZ": 1e3, "HZ": 1.0, "DM": 1.0, "DB": 1.0, None: 1.0}
_RANGES = {
    "CW": (2e9, 20e9),
    "FA": (2e9, 20e9),
    "FB": (2e9, 20e9),
    "PL": (-5.0, 15.0),
    "SHFA": (1.0, 99.0),
    "SHFB": (0.0, 999e9),
    "VR": (-9e6, 9e6),
    "SHVR": (-18e9, 18e9),
}
_FUNCTIONS = "|".join(_RANGES)
_CODE = re.compile(
    rf"OP(?P<output>{_FUNCTIONS})"
    rf"|(?P<function>{_FUNCTIONS})(?P<value>[+-]?\d+\.?\d*(?:E[+-]?\d\d?)?)(?P<unit>[GMKH]Z|D[MB])?"
    r"|(?P<switch>RF|MD)(?P<state>[01])"
    r"|OI|IP"
)
_SQUARE_WAVE = 27.8e3  # Hz


class HP8350B(Instrument):
    """Has no error queue: it ignores what it does not know, and clamps what is out of range."""

    OPERATION = r"CW *[\d+.]"

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self.terminator = "\r\n"
        self._preset()
        self._switches["RF"] = False

    def _preset(self) -> None:
        self._values = {"CW": 11e9, "FA": 2e9, "FB": 20e9, "PL": 15.0, "SHFA": 1.0, "SHFB": 0.0}
        self._values |= {"VR": 0.0, "SHVR": 0.0}
        self._switches = {"RF": True, "MD": False}
        self._sweeping = True

    def execute(self, line: str) -> list[str]:
        replies = []
        for code in _CODE.finditer(line.upper().replace(" ", "")):
            if name := code["output"]:
                gain, offset = self._display(name)
                replies.append(f"{self._values[name] * gain + offset:+.5E}")
            elif code["function"]:
                self._enter(code["function"], float(code["value"]) * _SCALES[code["unit"]])
            elif code["switch"]:
                self._switches[code["switch"]] = code["state"] == "1"
            elif code[0] == "OI":
                replies.append("08350B REV 1,5")
            else:
                self._preset()
            self._feed()
        return replies

    def _display(self, name: str) -> tuple[float, float]:
        shifted = name in ("CW", "FA", "FB")
        return (self._values["SHFA"], self._values["SHFB"]) if shifted else (1.0, 0.0)

    def _enter(self, name: str, value: float) -> None:
        if self.faults.take("reject"):
            return
        gain, offset = self._display(name)
        lowest, highest = _RANGES[name]
        self._values[name] = min(max((value - offset) / gain, lowest), highest)
        if name in ("CW", "FA", "FB"):
            self._sweeping = name != "CW"

    def _feed(self) -> None:
        # The vernier and the offset shift what comes out, but not what CW reads back.
        shift = self._values["VR"] + self._values["SHVR"]
        frequency = self._values["FA" if self._sweeping else "CW"] + shift
        modulation = _SQUARE_WAVE if self._switches["MD"] else 0.0
        self.rig.feed(Drive(self._switches["RF"], frequency, self._values["PL"], modulation))
