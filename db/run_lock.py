"""A lock that a live run holds. The system frees it when the process dies, however it dies."""

from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from .errors import LogError


class RunLock:
    """The lock of run number `run` in the log at `log`."""

    def __init__(self, log: Path, run: int) -> None:
        self._run = run
        self._path = Path(f"{log.resolve()}-run{run}.lock")
        self._lock = FileLock(self._path, thread_local=False)

    def acquire(self) -> None:
        try:
            # Long enough to outlast another process that is only looking.
            self._lock.acquire(timeout=1)
        except Timeout:
            raise LogError(
                f"Run {self._run} is being measured by another process. Let it end, or stop it."
            ) from None

    def release(self) -> None:
        self._lock.release()
        with suppress(OSError):
            self._path.unlink()

    def is_held(self) -> bool:
        if not self._path.exists():
            return False
        try:
            with self._lock.acquire(blocking=False):
                return False
        except OSError:  # Held, or not ours to open: either way, do not call the run dead.
            return True
