"""The layout of --help: commands by task, and options by method."""

from collections.abc import Mapping
from typing import Any

from typer.core import TyperCommand, TyperGroup

COMMANDS = {
    "Try it": ("demo", "simulate"),
    "At the bench": ("plan", "template", "init", "check", "measure", "recalibrate"),
    "Analyse files": ("invert", "reflection", "resonance"),
    "Keep a log": ("import", "runs", "show", "analyze", "amend", "backup"),
    "Share results": ("view", "report", "export"),
    "Predict": ("fiber", "rect", "wedge"),
}

_OUTPUT = {"Output": "details plot plot-kind csv fields-csv field-mode ray-diagram json"}
_MATERIAL = {"The material": "eps tan-delta mu mu-tan-delta material run db"}
_UNCERTAINTIES = {
    "Standard uncertainties, for every method": (
        "assume monte-carlo u-length u-frequency u-guide u-walls u-gap u-offset"
    ),
    "Standard uncertainties of a slotted line or a short": (
        "u-backing u-scale u-detector u-position u-vswr u-standoff u-short u-mismatch u-drift "
        "u-slot u-linearity u-scatter"
    ),
    "Standard uncertainties of an analyser": "u-s u-cable",
    "Standard uncertainties in free space": "u-incidence u-beam u-level",
    "Standard uncertainties of a resonator": "u-q u-diameter u-holes",
}
_ANALYSIS = {
    "Every method": "guide walls gap gap-model eps-near eps-max law",
    "Slotted line": "mount scale line-length",
    "Network analyser": "length offsets backing empty magnetic use",
    "Free space": "incidence polarization waist gate plate",
    "Resonator": "resonator diameter holes type thru coupling",
    **_UNCERTAINTIES,
    "Reading the files": "columns encoding decimal sheet",
    **_OUTPUT,
}
# For each command, its headings and their flags. Other flags come first, under "Options".
OPTIONS: Mapping[str, Mapping[str, str]] = {
    **dict.fromkeys(("invert", "import", "analyze"), _ANALYSIS),
    **dict.fromkeys(("fiber", "rect", "wedge"), _MATERIAL | _OUTPUT),
    "plan": {
        **_MATERIAL,
        "Slotted line": "mount line-length vswr-min vswr-max readings noise",
        "Resonator": "resonator holes q",
        **_UNCERTAINTIES,
        **_OUTPUT,
    },
    "simulate": {
        "Slotted line": "source carriage readout serial",
        "Network analyser": "analyser calibration resonator points",
    },
}


class Command(TyperCommand):
    """Lists its options under headings."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = (each for each in self.params if each.param_type_name == "argument")
        return ["[OPTIONS]", *(each.metavar or str(each.name).upper() for each in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        headings = OPTIONS.get(self.name or "", {})
        heading_of = {f"--{x}": title for title, flags in headings.items() for x in flags.split()}
        sections: dict[str, list[Any]] = {x: [] for x in ("Arguments", "Options", *headings)}
        for parameter in self.get_params(ctx):
            if not (record := parameter.get_help_record(ctx)):
                continue
            if parameter.param_type_name == "argument":  # Typer would add its Python type.
                sections["Arguments"].append((parameter.metavar or record[0], record[1]))
            else:
                sections[heading_of.get(parameter.opts[0], "Options")].append(record)
        for heading, records in sections.items():
            if records:
                with formatter.section(heading):
                    formatter.write_dl(records, col_max=24)


class Commands(TyperGroup):
    """Lists the commands by task, each with its whole first sentence."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(len(name) for names in COMMANDS.values() for name in names)
        for heading, names in COMMANDS.items():
            with formatter.section(heading):
                formatter.write_dl([(x.ljust(width), self._summary(x)) for x in names])

    def _summary(self, name: str) -> str:
        return (self.commands[name].help or "").partition("\n")[0]
