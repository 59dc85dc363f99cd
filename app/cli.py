"""The command line: its commands, and how each ends."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Annotated, Any

import typer

from . import help_layout
from .options import with_groups
from .parameters import Spellings, for_user, spelled_by
from .terminal.characters import printable, survive_any_encoding

BAD_INPUT, AMBIGUOUS, INSTRUMENT_FAULT, INTERRUPTED = 2, 3, 4, 130

COMMANDS = tuple(name for names in help_layout.COMMANDS.values() for name in names)
# A shell sets this to ask for completions.
_COMPLETING = "_TANDELTA_COMPLETE"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command in `arguments`, by default the process's, and return its exit status."""
    survive_any_encoding()
    if arguments is None:
        # Collecting the libraries' objects on the way out is a third of a quick command's time.
        atexit.register(gc.freeze)
    if arguments is None and os.environ.get(_COMPLETING):
        _application("")(prog_name="tandelta")  # Prints them, and exits.
    arguments = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    name = arguments[0]
    with spelled_by(lambda: _spellings(name)):
        return _run(_application(name), arguments)


def _run(application: typer.Typer, arguments: list[str]) -> int:
    command = typer.main.get_command(application)
    try:
        # Typer's own loop would turn Ctrl-C and a broken pipe into bare exits, losing their notes.
        with command.make_context("tandelta", arguments) as context:
            command.invoke(context)
        sys.stdout.flush()
    except typer.Exit as stop:
        return stop.exit_code
    except KeyboardInterrupt as interruption:
        _complain("Interrupted.", interruption)
        return INTERRUPTED
    except BrokenPipeError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        _complain("", error)
        return INTERRUPTED
    except Exception as error:
        explanation = _explain(error)
        if explanation is None:
            raise
        status, message = explanation
        _complain(f"Error: {message}", error)
        return status
    return 0


def _application(first_argument: str) -> typer.Typer:
    application = typer.Typer(cls=help_layout.Commands, rich_markup_mode=None)
    application.callback(context_settings={"help_option_names": ["-h", "--help"]})(_root)
    for name in [first_argument] if first_argument in COMMANDS else COMMANDS:
        identifier = "import_files" if name == "import" else name
        module = import_module(f".commands.{identifier}", __package__)
        application.command(name, cls=help_layout.Command)(with_groups(getattr(module, identifier)))
    return application


def _spellings(name: str) -> Spellings:
    """The command's flags, and its bench file's keys or else the flags that redo an analysis."""
    own = _parameters(name)
    if "bench" not in own:
        return _parameters("analyze") | own
    from .bench_file import bench_file_keys

    return own | bench_file_keys()


def _parameters(name: str) -> dict[str, str]:
    group: Any = typer.main.get_command(_application(name))
    declared = group.commands[name].params if name in COMMANDS else ()
    return {
        word.lstrip("-").replace("-", "_"): word if word.startswith("-") else each.metavar
        for each in declared
        for word in (*each.opts, *each.secondary_opts)
    }


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"tandelta {version('tandelta')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Measure ε′ and tan δ with their uncertainties, and predict loss and scattering.

    Start with 'tandelta demo'. Quantities carry their unit: 94.75GHz, 0.942mm, 20deg.

    Exit status: 0 done, 2 bad input, 3 several permittivities fit, 4 instrument fault,
    130 interrupted.
    """


def _explain(error: Exception) -> tuple[int, str] | None:
    """The exit status and message for an error that is the user's to mend; None for a bug."""
    if isinstance(error, typer.TyperException):
        context = getattr(error, "ctx", None)
        hint = f" See '{context.command_path} --help'." if context else ""
        return BAD_INPUT, error.format_message() + hint
    if isinstance(error, OSError):
        return BAD_INPUT, f"{error.filename}: {error.strerror}." if error.filename else f"{error}."

    from ..analysis.prediction import AmbiguousResultError
    from ..models.errors import InputError

    if isinstance(error, InputError):
        return AMBIGUOUS if isinstance(error, AmbiguousResultError) else BAD_INPUT, str(error)

    from ..bench.errors import InstrumentError

    return (INSTRUMENT_FAULT, str(error)) if isinstance(error, InstrumentError) else None


def _complain(message: str, error: BaseException) -> None:
    with suppress(OSError):
        for line in filter(None, (message, *getattr(error, "__notes__", ()))):
            print(printable(for_user(line)), file=sys.stderr)
