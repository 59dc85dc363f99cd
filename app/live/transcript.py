"""All that passes between this computer and the instruments, as a file for a bug report."""

import logging
import platform
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from ...bench.transport.port import WIRE
from ...models.errors import InputError
from ..files import check_destination

_PACKAGES = ("tandelta", "pyvisa", "pyvisa-py", "pyserial")


@contextmanager
def transcribing(path: Path | None, bench: Path) -> Iterator[Callable[[str], None]]:
    """Write to `path` line by line, so that it is of use even after a hang or a crash.

    What is yielded adds a line.
    """
    if path is None:
        yield WIRE.debug
        return
    check_destination(path)
    if path.resolve() == bench.resolve():
        raise InputError(f"{path} is the bench file. Name another file for the transcript.")
    handler = logging.FileHandler(path, "w", encoding="utf-8", errors="backslashreplace")
    handler.setFormatter(logging.Formatter("%(asctime)s.%(msecs)03d %(message)s", "%H:%M:%S"))
    level = WIRE.level
    WIRE.addHandler(handler)
    WIRE.setLevel(logging.DEBUG)
    try:
        packages = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
        WIRE.debug("%s; Python %s on %s", packages, platform.python_version(), platform.platform())
        yield WIRE.debug
    except BaseException as error:
        lines = [f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())]
        WIRE.debug("Ended by %s", "\n".join(lines))
        raise
    finally:
        WIRE.removeHandler(handler)
        WIRE.setLevel(level)
        handler.close()
