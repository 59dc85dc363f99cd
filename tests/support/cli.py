"""Running the command line."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest import mock

from tandelta.app import main

# For tests that need a process of its own: [*COMMAND, "measure", ...].
COMMAND = (sys.executable, "-m", "tandelta.app")


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=_refuse)

    @property
    def text(self):
        """All that was printed, with wrapped lines rejoined."""
        return " ".join(f"{self.out} {self.err}".split())


def tandelta(*arguments, stdin=""):
    """Run a command in this process. An error that would show a traceback is raised."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), mock.patch("sys.stdin", io.StringIO(stdin)):
        status = main([str(argument) for argument in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())


def tandelta_json(*arguments):
    """The JSON of a command that must succeed."""
    outcome = tandelta(*arguments, "--json")
    assert outcome.status == 0, outcome.err
    return outcome.json


def _refuse(constant):
    raise AssertionError(f"{constant} in JSON")
