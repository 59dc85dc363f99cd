"""The two kinds of NanoVNA. Both measure only S11 and S21."""

import struct
from typing import Any

import numpy as np

from .analyser import Analyser
from .front_end import FrontEnd

_PROMPT = "ch> "
_MOST_POINTS = 401
_BINARY, _RAW = 128, 8


class NanoVNAH(Analyser):
    """The H4's shell: it echoes each command, and ends each reply with a prompt."""

    OPERATION = "^scan "
    DROPS_CORRECTION = False
    OVERLOAD = 2147483647.147483647

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self.terminator = ""

    def preset(self) -> dict[str, Any]:
        return {"bandwidth": 3, "power": 255, "paused": False}

    def execute(self, line: str) -> list[str]:
        name, *words = line.split()
        try:
            if name == "cal" and words in (["on"], ["off"]):
                self.values[self.CORRECTION], reply = words == ["on"], ""
            else:
                reply = self._command(name, *map(int, words))
        except (TypeError, ValueError):
            reply = f"usage: {name}\r\n"
        return [f"{line}\r\n{reply}{_PROMPT}"]

    def _command(self, name: str, *numbers: int) -> str:
        values = self.values
        if name == "scan":
            return self._scan(*numbers)
        if name == "sweep" and numbers:
            values.update(zip(self.AXIS, numbers, strict=False))
            return ""
        if name in ("pause", "resume"):
            values["paused"] = name == "pause"
            return ""
        if name in ("bandwidth", "power") and numbers:
            values[name] = numbers[0]
        replies = {
            "info": "Board: NanoVNA-H 4\r\nPlatform: STM32F303xC Analog & DSP",
            "version": "1.2.20",
            "sweep": " ".join(f"{values[key]:.0f}" for key in self.AXIS),
            "bandwidth": f"bandwidth {values['bandwidth']} ({4000 // (values['bandwidth'] + 1)}Hz)",
            "power": f"power: {values['power']}",
            "cal": "" if self.correction == "off" else "Es Er Et cal'ed ",
        }
        return replies.get(name, f"{name}?") + "\r\n"

    def _scan(self, start: int, stop: int, points: int, mask: int = 0) -> str:
        if self.faults.take("reject") or not 0 < start <= stop:
            return "frequency range is invalid\r\n"
        if not 0 < points <= _MOST_POINTS:
            return f"sweep points exceeds range {_MOST_POINTS}\r\n"
        kept = {key: self.values[key] for key in self.AXIS[:2]}
        self.values |= {"start": start, "stop": stop, "points": points, "paused": True}
        self.trigger(("S11", "S21"))
        traces = [self.trace(name, raw=bool(mask & _RAW), wait=True) for name in ("S11", "S21")]
        columns = [np.round(self.frequencies).astype("<u4"), *(s.astype("<c8") for s in traces)]
        columns = [column for bit, column in enumerate(columns) if mask >> bit & 1]
        self.values |= kept
        if mask & _BINARY:
            records = np.rec.fromarrays(columns).tobytes()
            return (struct.pack("<HH", mask, points) + records).decode("latin-1")
        return "".join("".join(map(_text, row)) + "\r\n" for row in zip(*columns, strict=True))


def _text(value: Any) -> str:
    return f"{value.real:f} {value.imag:f} " if np.iscomplexobj(value) else f"{value} "


# The bytes that follow each opcode, where there are any.
_OPERANDS = {0x10: 1, 0x11: 1, 0x12: 1, 0x18: 2, 0x20: 2, 0x21: 3, 0x22: 5, 0x23: 9}
_REGISTERS = {"start": (0x00, 8), "step": (0x10, 8), "points": (0x20, 2)}
_QUEUE, _MODE, _IDENTITY = 0x30, 0x26, 0xF0
_RECORD = np.dtype([("waves", "<i4", (3, 2)), ("index", "<u2"), ("spare", "u1", 6)])
_INCIDENT = 1e8


class NanoVNAV2(Analyser):
    """Registers and a queue of records. Its transcript shows each command in hexadecimal."""

    OPERATION = "^20 30"
    FAULTS = tuple(kind for kind in Analyser.FAULTS if kind not in ("reject", "retuned"))
    OVERLOAD = 0

    def __init__(self, front_end: FrontEnd) -> None:
        super().__init__(front_end)
        self.terminator = ""
        self._memory = bytearray(256 + 8)
        self._memory[_IDENTITY : _IDENTITY + 5] = (2, 1, 3, 1, 4)
        self._queue = b""
        self._on_usb = False

    def preset(self) -> dict[str, Any]:
        return {}

    def panel(self) -> dict[str, Any]:
        # The sweep that is set over USB is not the one on the screen.
        return {"on USB": self._on_usb}

    def split(self, received: bytes) -> tuple[list[str], bytes]:
        commands = []
        while received and len(received) >= (size := 1 + _OPERANDS.get(received[0], 0)):
            commands.append(received[:size].hex(" "))
            received = received[size:]
        return commands, received

    def execute(self, line: str) -> list[str]:
        opcode, *operands = bytes.fromhex(line)
        reply = b"2" if opcode == 0x0D else b""
        if opcode in (0x10, 0x11, 0x12):
            reply = self._memory[operands[0] :][: 1 << opcode - 0x10]
        elif opcode == 0x18 and operands[0] == _QUEUE:
            reply = self._take(operands[1] * _RECORD.itemsize)
        elif opcode in _OPERANDS and opcode >= 0x20:
            self._write(operands[0], bytes(operands[1:]))
        return [reply.decode("latin-1")]

    def _write(self, address: int, data: bytes) -> None:
        self._memory[address : address + len(data)] = data
        self._on_usb = (address, data) != (_MODE, b"\x02")
        start, step, points = (
            int.from_bytes(self._memory[at : at + size], "little")
            for at, size in _REGISTERS.values()
        )
        if start and step and points:
            points = min(points, 1024)
            self.values |= {"start": start, "stop": start + step * (points - 1), "points": points}
        self._queue = b""

    def _take(self, count: int) -> bytes:
        while len(self._queue) < count:
            self._queue += self._records()
        taken, self._queue = self._queue[:count], self._queue[count:]
        return taken

    def _records(self) -> bytes:
        """One sweep, from wherever it happens to be."""
        self.trigger(("S11", "S21"))
        ratios = [self.trace(name, raw=True, wait=True) for name in ("S11", "S21")]
        records = np.zeros(len(ratios[0]), _RECORD)
        records["index"] = np.arange(len(records))
        incident = _INCIDENT * np.exp(1j * records["index"])
        waves = np.column_stack([incident, *(incident * ratio for ratio in ratios)])
        records["waves"] = waves.view(float).reshape(-1, 3, 2).round()
        return np.roll(records, len(records) // 3).tobytes()
