"""One driver for every SCPI analyser, which a `Dialect` describes."""

import re
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ....analysis.quantities import format_frequency
from ....models.arrays import Floats
from ....models.errors import InputError
from ...roles import Correction, Sweep, SweepSettings
from .. import scpi
from . import dialects
from .base import VALUE, SettableAnalyser
from .dialects import Dialect, NamedTraces, NumberedTraces, Setting

# In capitals, as some models would make it so.
_OURS = "TANDELTA_"
# A SCPI string, in which a quote is doubled. It can be sent back as it came.
_STRING = r"""'(?:[^'\r\n]|'')*'|"(?:[^"\r\n]|"")*\""""
_LONGEST_CATALOGUE = 100_000
_LONGEST_NUMBER = 32
# A generous time for an analyser to write one number as text, in seconds.
_TEXT_SECONDS = 1e-4
_POLL_SECONDS = 0.02
# The bits of *ESR? for a command that was not understood or not carried out.
_REFUSED = 32 | 16
# Frequencies that come with the data have six digits.
_SIX_DIGITS = 1e-5


@dataclass(kw_only=True, eq=False)
class ScpiAnalyser(SettableAnalyser):
    """Measures on channel 1, with traces of its own that it removes afterwards."""

    DIALECT: ClassVar[Dialect]

    def identify(self) -> str:
        return self.link.identify("*IDN?", self.DIALECT.identity, fence=self.DIALECT.errors)

    def check(self, settings: SweepSettings) -> None:
        dialect = self.DIALECT
        self._require_points(settings, dialect.most_points)
        if dialect.mode and (mode := self._word(dialect.mode[0])) != dialect.mode[1]:
            raise InputError(
                f"The analyser is in its {mode} mode. Switch it to {dialect.mode[1]} by hand: "
                "switching can lose a calibration."
            )
        if dialect.tells_limits and settings.start and settings.stop:
            lowest = scpi.optional_number(self.link, f"{dialect.settings['start'].query} MIN")
            highest = scpi.optional_number(self.link, f"{dialect.settings['stop'].query} MAX")
            if lowest and highest and not lowest <= settings.start < settings.stop <= highest:
                raise InputError(
                    f"The analyser covers {format_frequency(lowest)} to "
                    f"{format_frequency(highest)}. Change `sweep.start` or `sweep.stop`."
                )

    def remember(self, settings: SweepSettings) -> dict[str, str]:
        self.link.write("*CLS")
        found, traces = {}, self.DIALECT.traces
        if isinstance(traces, NumberedTraces):
            found["traces"] = self._get("traces")
            numbers = range(1, int(float(found["traces"])) + 1)
            # Only the last few can be borrowed.
            borrowed = numbers[traces.most - len(settings.parameters) :]
            found |= {f"trace {number}": self._get(f"trace {number}") for number in borrowed}
            found["selected"] = str(self.link.integer(traces.selection) if traces.selection else 1)
        elif traces.selection:
            found["selected"] = self.link.query(f"{traces.selection}?", _STRING)[0]
        return found | super().remember(settings)

    def configure(self, settings: SweepSettings, found: Mapping[str, str]) -> Mapping[str, object]:
        self.link.write("*CLS")
        took, traces = super().configure(settings, found), self.DIALECT.traces
        # For each parameter: the command that selects its trace, and the trace's name.
        self._traces: dict[str, tuple[str | None, str]] = {}
        if isinstance(traces, NamedTraces):
            self._delete_ours(traces)
            for parameter in settings.parameters:
                name = _OURS + parameter
                for command in traces.add:
                    self._command(command.format(name=name, parameter=parameter))
                self._traces[parameter] = traces.selection and f"{traces.selection} '{name}'", name
            return took
        count = min(int(float(found["traces"])) + len(settings.parameters), traces.most)
        self._put("traces", str(count))
        for number, parameter in enumerate(settings.parameters, count - len(settings.parameters)):
            self._put(f"trace {number + 1}", parameter)
            self._traces[parameter] = f"{traces.stem}{number + 1}:SEL", str(number + 1)
        return took

    def restore(self, found: Mapping[str, str]) -> None:
        self.link.write("*CLS")
        rest, traces = dict(found), self.DIALECT.traces
        selected = rest.pop("selected", "")
        if isinstance(traces, NamedTraces):
            if re.fullmatch(_STRING, selected) and selected[1:-1] and _OURS not in selected:
                # The name is the user's, in whatever encoding the analyser has.
                command = f"{traces.selection} {selected}"
                with self.link.reply_to(command, encoded=f"{command}\n".encode("latin-1")):
                    pass
                # They may have deleted that trace since.
                self.link.write("*CLS")
            self._delete_ours(traces)
        else:
            self._command(f"{traces.stem}{int(selected)}:SEL")
        super().restore(rest)

    def sweep(self) -> Sweep:
        dialect, raw = self.DIALECT, not self._settings.corrected
        self._await_sweep()
        rows = []
        for parameter, (select, name) in self._traces.items():
            query = (raw and dialect.raw_data) or dialect.data
            query = ";:".join(filter(None, [select, query.format(name=name, parameter=parameter)]))
            rows.append(self._numbers(query, 2 if dialect.axis else 3))
        hertz = self._numbers(dialect.axis, 1)[:, 0] if dialect.axis else self._refined(rows[0])
        correction = "off" if raw and dialect.raw_data else self._correction()
        self._require_no_error(dialect.trigger, retry=True)
        traces = [np.ascontiguousarray(row[:, -2:]).view(complex)[:, 0] for row in rows]
        return self._assembled(self._settings.parameters, hertz, traces, correction)

    def _await_sweep(self) -> None:
        dialect, link = self.DIALECT, self.link
        seconds = 2 * self._sweep_seconds  # One sweep from each port.
        deadline = time.monotonic() + seconds + self.timeout
        link.write(dialect.trigger)
        link.query("*OPC?", r"\+?1", extra_time=seconds)
        while dialect.finished and self._word(dialect.finished[0]) != dialect.finished[1]:
            if time.monotonic() > deadline:
                raise link.failure(dialect.trigger, "the sweep did not finish. Raise `timeout`.")
            time.sleep(_POLL_SECONDS)
        if dialect.overloaded and self._word(dialect.overloaded[0]) == dialect.overloaded[1]:
            raise link.failure(dialect.trigger, "a receiver was overloaded. Lower `sweep.power`.")

    def _numbers(self, query: str, columns: int) -> Floats:
        """A row for each point."""
        count = self._points * columns
        if self.DIALECT.binary:
            values = np.frombuffer(self._block(query, 8 * count), "<f8")
        else:
            with self.link.reply_to(query, extra_time=count * _TEXT_SECONDS) as port:
                text = port.receive(count * _LONGEST_NUMBER).replace("[", "").replace("]", "")
            try:
                values = np.array(text.split(","), float)
            except ValueError:
                raise self.link.failure(query, f"it sent {text[:40]!r}, not numbers.") from None
        if len(values) != count:
            raise self.link.failure(query, f"it sent {len(values)} numbers, not {count}.")
        return values.reshape(-1, columns)

    def _block(self, query: str, size: int) -> bytes:
        with self.link.reply_to(query) as port:
            if not re.fullmatch(rb"#[1-9]", header := port.receive_bytes(2)):
                raise self.link.failure(query, f"its reply begins {header!r}, not as a block does.")
            digits = int(header[1:])
            block = port.receive_bytes(digits + size + 1)
            ended = block.endswith(b"\n") or (block.endswith(b"\r") and not port.receive())
        if block[:digits] != b"%0*d" % (digits, size) or not ended:
            raise self.link.failure(query, f"its block is not of {size} bytes.")
        return block[digits:-1]

    def _refined(self, rows: Floats) -> Floats:
        """The frequencies in the first column, with all their digits if the sweep is linear."""
        linear = np.linspace(float(self._get("start")), float(self._get("stop")), len(rows))
        return linear if np.allclose(rows[:, 0], linear, rtol=_SIX_DIGITS) else rows[:, 0]

    def _correction(self) -> Correction:
        query, meanings = self.DIALECT.correction
        reply = self._word(query)
        known = next((word for word in meanings if re.fullmatch(word, reply)), "")
        meaning: Correction = meanings.get(known, "off")
        if "interpolated" in meanings.values():
            return meaning
        return self._presumed(corrected=meaning == "on")

    def _wanted(self, settings: SweepSettings) -> dict[str, str]:
        dialect = self.DIALECT
        return {
            **dialect.held,
            **({} if settings.start is None else dialect.with_axis),
            **({} if settings.power is None else dialect.with_power),
            **super()._wanted(settings),
            **({} if settings.corrected else dialect.when_raw),
        }

    def _kept(self, settings: SweepSettings) -> list[str]:
        # A change of the sweep may switch correction off, and a sweep may stop the trigger.
        changed = {*self._wanted(settings), "correction", "trigger"}
        return [name for name in self.DIALECT.settings if name in changed]

    def _setting(self, name: str) -> Setting:
        traces = self.DIALECT.traces
        if isinstance(traces, NumberedTraces) and name.startswith("trace"):
            keyword = ":COUN" if name == "traces" else f"{int(name.split()[1])}:DEF"
            return Setting(f"{traces.stem}{keyword}?", f"{traces.stem}{keyword} {{}}")
        return self.DIALECT.settings[name]

    def _get(self, name: str) -> str:
        setting = self._setting(name)
        reply = self._word(setting.query)
        return setting.arguments.get(reply, reply)

    def _put(self, name: str, value: str) -> None:
        self._command(self._setting(name).command.format(value))

    def _word(self, query: str) -> str:
        """A short reply, without quotes or the plus signs that some models add."""
        reply = self.link.query(query, rf"""['"]?({VALUE})?['"]?""")[1] or ""
        return re.sub(r"(^|(?<=,))\+", "", reply)

    def _command(self, command: str) -> None:
        self.link.write(command)
        self._require_no_error(command, retry=False)

    def _require_no_error(self, command: str, *, retry: bool) -> None:
        if self.DIALECT.errors == "SYST:ERR?":
            scpi.require_no_error(self.link, command, retry=retry)
        elif self.link.integer("*ESR?") & _REFUSED:
            raise self.link.failure(command, "it refused the command.", retry=retry)

    def _delete_ours(self, traces: NamedTraces) -> None:
        """Those of a process that was killed, too."""
        with self.link.reply_to(traces.catalogue) as port:
            catalogue = port.receive(_LONGEST_CATALOGUE)
        if not catalogue.isprintable():
            raise self.link.failure(traces.catalogue, f"it sent {catalogue[:40]!r}.")
        for name in re.findall(rf"\b{_OURS}S[12][12]\b", catalogue):
            self._command(traces.delete.format(name=name))


class PNA(ScpiAnalyser):
    """Keysight's PNA, PNA-L, PNA-X and Streamline."""

    DIALECT = dialects.PNA


class ZNA(ScpiAnalyser):
    """Rohde & Schwarz's ZNA, ZNB, ZNL and ZVA."""

    DIALECT = dialects.ZNA


class ENA(ScpiAnalyser):
    """Keysight's E5071C."""

    DIALECT = dialects.ENA


class CopperMountain(ScpiAnalyser):
    """Copper Mountain's two-port analysers, through the socket server of their program."""

    DIALECT = dialects.COPPER_MOUNTAIN


class FieldFox(ScpiAnalyser):
    """Keysight's FieldFox, in its network analyser mode."""

    DIALECT = dialects.FIELDFOX


class LibreVNA(ScpiAnalyser):
    """The LibreVNA, through the SCPI server of its program, version 1.6 or later."""

    DIALECT = dialects.LIBREVNA
