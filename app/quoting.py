"""Commands for the user to copy."""

import os
import shlex
import subprocess


def command_line(*arguments: object) -> str:
    """A tandelta command, quoted for this computer's shell."""
    words = ["tandelta", *map(str, arguments)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
