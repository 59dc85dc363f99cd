"""Public names, signatures and flags never change or go. Run this file to record additions."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import typer

import tandelta.app.plots
from tandelta.app import cli

PINNED = Path(__file__).parent / "data" / "public-api.txt"
MODULES = [
    *("analysis", "app", "bench", "bench.drivers", "db", "simulators"),
    *("models.air_gap", "models.units"),
    *("models", "models.fiber", "models.fiber.approximations", "models.rect", "models.wedge"),
    *(f"app.plots.{module.name}" for module in pkgutil.iter_modules(tandelta.app.plots.__path__)),
]


def parameters(name, function):
    """One line for each, so that a new optional parameter only adds a line."""
    yield f"{name}()"
    taken = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(taken):
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
        default = parameter.default
        shown = "" if default is parameter.empty else f" = {default!r}"
        yield f"{name}({where}: {parameter.name}{shown})"


def members(name, kind):
    if dataclasses.is_dataclass(kind):
        yield from (f"{name}.{f.name}" for f in dataclasses.fields(kind) if f.name[0] != "_")
    for attribute, member in inspect.getmembers(kind):
        if attribute[0] == "_":
            continue
        if isinstance(member, property):
            yield f"{name}.{attribute}"
        elif inspect.isfunction(member) or inspect.ismethod(member):
            yield from parameters(f"{name}.{attribute}", member)


def library():
    for module_name in MODULES:
        module = importlib.import_module(f"tandelta.{module_name}")
        for public in getattr(module, "__all__", ()):
            name, value = f"{module_name}.{public}", getattr(module, public)
            yield name
            if inspect.isclass(value):
                yield from members(name, value)
                if inspect.isfunction(value.__init__) and not getattr(value, "_is_protocol", False):
                    yield from parameters(name, value.__init__)
            elif inspect.isfunction(value):
                yield from parameters(name, value)


def command_line():
    for name, command in typer.main.get_command(cli._application("")).commands.items():
        yield from (
            f"$ {name} {flag}" for p in command.params for flag in p.opts + p.secondary_opts
        )


def present():
    return {*library(), *command_line()}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def test_nothing_public_has_changed_or_gone():
    now = present()
    # A parameter that was required may gain a default.
    given = {re.sub(r" = .*", ")", line) for line in now}
    assert sorted(pinned() - now - given) == []


def test_nothing_became_public_by_accident():
    assert sorted(present() - pinned()) == []


if __name__ == "__main__":
    lines = sorted(pinned() | present())
    PINNED.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")
