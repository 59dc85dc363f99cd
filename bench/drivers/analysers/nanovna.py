"""The two kinds of NanoVNA, on a USB serial port. Both measure only S11 and S21."""

import re
import secrets
import struct
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ....models.errors import InputError
from ...roles import Sweep, SweepSettings
from ...transport.port import Port
from .base import AXIS, AnalyserDriver, SettableAnalyser

_PROMPT = b"ch> "
# More than any reply that an earlier connection can have left on its way, in bytes.
_MOST_STALE = 20_000
# The bits of a scan's mask.
_BINARY_AXIS_AND_BOTH, _WITHOUT_OFFSETS, _UNCORRECTED = 128 | 7, 16 | 32, 8
_SCAN_POINT = np.dtype([("hertz", "<u4"), ("s11", "<c8"), ("s21", "<c8")])
_HIGHEST_HERTZ = 2**32 - 1


@dataclass(kw_only=True, eq=False)
class _NanoVNA(AnalyserDriver):
    one_path = True

    def _until(self, port: Port, command: str, ending: bytes) -> bytes:
        """All that comes before `ending`."""
        received = bytearray(port.receive_bytes(len(ending)))
        while not received.endswith(ending):
            if len(received) > _MOST_STALE:
                raise self.link.failure(command, "its reply has no end. Check the driver.")
            received += port.receive_bytes(1)
        return bytes(received[: -len(ending)])

    def _refuse(self, settings: SweepSettings, *names: str) -> None:
        for name in names:
            if getattr(settings, name) is not None:
                raise InputError(
                    f"This analyser's `sweep.{name}` cannot be set from here. Leave it out."
                )


@dataclass(kw_only=True, eq=False)
class NanoVNAH(_NanoVNA, SettableAnalyser):
    """The NanoVNA-H and H4, with NanoVNA-D firmware."""

    COMMAND_END = "\r"

    def identify(self) -> str:
        # It answers an unknown command with its name, which no stale reply can hold.
        unknown = f"x{secrets.token_hex(4)}"
        with self.link.reply_to(f"\r{unknown}") as port:
            self._until(port, unknown, f"{unknown}?\r\n".encode() + _PROMPT)
        board = self._shell("info", r"(?s)Board: (NanoVNA[ -~]*).*")[1]
        self._most_points = 401 if board.endswith("4") else 101
        return f"{board}, {self._shell('version', '[ -~]+')[0]}"

    def check(self, settings: SweepSettings) -> None:
        self._require_points(settings, self._most_points)
        self._refuse(settings, "power")
        if (settings.stop or 0) > _HIGHEST_HERTZ:
            raise InputError("This analyser does not reach that high. Lower `sweep.stop`.")

    def configure(self, settings: SweepSettings, found: Mapping[str, str]) -> Mapping[str, object]:
        took = super().configure(settings, found)
        self._scan = " ".join(self._axis())
        return took

    def restore(self, found: Mapping[str, str]) -> None:
        super().restore(found)
        # A scan pauses it, and it cannot be asked whether it was paused before.
        self._shell("resume", "")

    def sweep(self) -> Sweep:
        corrected = self._settings.corrected
        mask = _BINARY_AXIS_AND_BOTH | _WITHOUT_OFFSETS | (0 if corrected else _UNCORRECTED)
        command = f"scan {self._scan} {mask}"
        expected = f"{command}\r\n".encode() + struct.pack("<HH", mask, self._points)
        with self.link.reply_to(command, extra_time=2 * self._sweep_seconds) as port:
            if (header := port.receive_bytes(len(expected))) != expected:
                raise self.link.failure(command, f"its reply begins {header!r}.")
            points = np.frombuffer(
                port.receive_bytes(self._points * _SCAN_POINT.itemsize), _SCAN_POINT
            )
            if port.receive_bytes(len(_PROMPT)) != _PROMPT:
                raise self.link.failure(command, "its reply is longer than it says.")
        corrected = corrected and self._get("correction") == "on"
        hertz, traces = points["hertz"].astype(float), [points["s11"], points["s21"]]
        return self._assembled(
            self._settings.parameters, hertz, traces, self._presumed(corrected=corrected)
        )

    def _kept(self, settings: SweepSettings) -> list[str]:
        return [*AXIS, "bandwidth", "correction"]

    def _get(self, name: str) -> str:
        if name in AXIS:
            return self._axis()[AXIS.index(name)]
        if name == "power":
            return self._shell("power", r"power: (\d+)")[1]
        if name == "correction":
            return "on" if "cal'ed" in self._shell("cal", "[ -~]*")[0] else "off"
        return self._bandwidth()[2]

    def _put(self, name: str, value: str) -> None:
        if name == "correction":
            self._shell(f"cal {value}", "")
            return
        number = round(float(value))
        if name in AXIS:
            axis = dict(zip(AXIS, self._axis(), strict=True)) | {name: str(number)}
            # It applies the start first, which pushes the stop, and then the stop.
            axis["stop"] = str(max(int(axis["stop"]), number)) if name == "start" else axis["stop"]
            self._shell(f"sweep {' '.join(axis.values())}", "")
        else:
            divider, hertz = map(int, self._bandwidth().groups())
            wanted = max(round(hertz * (divider + 1) / max(number, 1)) - 1, 0)
            self._shell(f"bandwidth {wanted}", "[ -~]*")

    def _axis(self) -> tuple[str, ...]:
        return self._shell("sweep", r"(\d+) (\d+) (\d+)").groups()

    def _bandwidth(self) -> re.Match[str]:
        return self._shell("bandwidth", r"bandwidth (\d+) \((\d+)Hz\)")

    def _shell(self, command: str, reply: str) -> re.Match[str]:
        with self.link.reply_to(command) as port:
            echo, _, text = self._until(port, command, _PROMPT).decode("latin-1").partition("\r\n")
        if echo != command or not (match := re.fullmatch(reply, text.strip())):
            raise self.link.failure(command, f"its reply {text[:80]!r} makes no sense.")
        return match


# Opcodes, and the registers that they address.
_NOTHING, _INDICATE, _READ, _READ_QUEUE = 0x00, 0x0D, 0x10, 0x18
_WRITE = {1: 0x20, 2: 0x21, 8: 0x23}
_START, _STEP, _POINTS, _READINGS, _MODE, _QUEUE, _IDENTITY = 0, 0x10, 0x20, 0x22, 0x26, 0x30, 0xF0
_VARIANT, _LEAVE_USB = 2, 2
_RECORD = np.dtype([("waves", "<i4", (3, 2)), ("index", "<u2"), ("spare", "u1", 6)])
_MOST_RECORDS = 255
_SECONDS_PER_POINT = 0.035
_MARKER_BITS = 24


@dataclass(kw_only=True, eq=False)
class NanoVNAV2(_NanoVNA):
    """The NanoVNA V2 and the LiteVNA. Over USB they never apply their own calibration."""

    def identify(self) -> str:
        # Two commands with known replies, in a random order, mark the end of any stale reply.
        choices = [(bytes([_INDICATE]), b"2"), (bytes([_READ, _IDENTITY]), bytes([_VARIANT]))]
        marks = [secrets.choice(choices) for _ in range(_MARKER_BITS)]
        asked, marker = (b"".join(part) for part in zip(*marks, strict=True))
        reads = b"".join(bytes([_READ, _IDENTITY + offset]) for offset in range(1, 5))
        with self.link.reply_to("identify", encoded=bytes([_NOTHING] * 8) + asked + reads) as port:
            self._until(port, "identify", marker)
            protocol, hardware, major, minor = port.receive_bytes(4)
        lite = (hardware, major, minor) == (2, 2, 2)
        self._most_points = 65_535 if lite else 1024
        name = "LiteVNA" if lite else "NanoVNA V2"
        return f"{name}, protocol {protocol}, hardware {hardware}, firmware {major}.{minor}"

    def check(self, settings: SweepSettings) -> None:
        if settings.corrected or settings.start is None:
            raise InputError(
                "Over USB this analyser applies neither its own calibration nor its own sweep. "
                "Give the sweep, and calibrate with `calibration.method=one-path`."
            )
        self._require_points(settings, self._most_points)
        self._refuse(settings, "power", "bandwidth")

    def remember(self, settings: SweepSettings) -> dict[str, str]:
        """The sweep that is set over USB is not the one on the screen, so nothing is lost."""
        return {}

    def configure(self, settings: SweepSettings, found: Mapping[str, str]) -> Mapping[str, object]:
        assert settings.start and settings.stop and settings.points
        start, points = round(settings.start), settings.points
        step = round((settings.stop - start) / (points - 1))
        self._settings, self._hertz = settings, start + step * np.arange(points, dtype=float)
        self._write((_START, 8, start), (_STEP, 8, step), (_POINTS, 2, points), (_READINGS, 2, 1))
        return {}

    def restore(self, found: Mapping[str, str]) -> None:
        self._write((_MODE, 1, _LEAVE_USB))

    def sweep(self) -> Sweep:
        self._write((_QUEUE, 1, 0))
        points, data = len(self._hertz), b""
        for first in range(0, points, _MOST_RECORDS):
            count = min(points - first, _MOST_RECORDS)
            asked, seconds = bytes([_READ_QUEUE, _QUEUE, count]), count * _SECONDS_PER_POINT
            with self.link.reply_to("read", encoded=asked, extra_time=seconds) as port:
                data += port.receive_bytes(count * _RECORD.itemsize)
        # It sweeps without pause, so the records begin anywhere.
        records = np.sort(np.frombuffer(data, _RECORD), order="index")
        incident, *outgoing = (records["waves"] @ [1, 1j]).T
        if not np.array_equal(records["index"], np.arange(points)) or not incident.all():
            raise self.link.failure("read", "its records are not one whole sweep.")
        return self._assembled(
            self._settings.parameters, self._hertz, [wave / incident for wave in outgoing], "off"
        )

    def _write(self, *registers: tuple[int, int, int]) -> None:
        """Set each address, of so many bytes, to its value."""
        message = b"".join(
            bytes([_WRITE[size], address]) + value.to_bytes(size, "little")
            for address, size, value in registers
        )
        # A write has no reply of its own.
        with self.link.reply_to("write", encoded=message + bytes([_INDICATE])) as port:
            if (reply := port.receive_bytes(1)) != b"2":
                raise self.link.failure("write", f"its reply {reply!r} makes no sense.")
