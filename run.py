"""Set up a private environment if need be, and run something in it.

    python run.py demo          the demo; any other tandelta command works the same way
    python run.py test          the tests; further arguments go to pytest
    python run.py lint          ruff and pyright
    python run.py benchmarks    the benchmarks; further arguments name topics

The environment is .venv beside this file, or the folder in TANDELTA_VENV.
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("TANDELTA_VENV") or ROOT / ".venv").resolve()
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRAS = {"test": "test", "lint": "test,lint", "benchmarks": "test"}


def install(extras: str) -> None:
    """Install the package with `extras`, unless that was done for this very pyproject.toml."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    # Each set of extras begins with the smaller ones, so a larger installation serves too.
    enough = ENVIRONMENT.glob(f"installed-{extras}*")
    if PYTHON.exists() and any(stamp.read_text(encoding="ascii") == wanted for stamp in enough):
        return
    print(f"Installing into {ENVIRONMENT}. This takes a minute, once.", file=sys.stderr)
    if not any(ENVIRONMENT.glob("installed-*")) or not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    target = f".[{extras}]" if extras else "."
    if subprocess.call([*pip, "--editable", target], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's messages above say why.")
    (ENVIRONMENT / f"installed-{extras}").write_text(wanted, encoding="ascii")


def run_module(*arguments: str, folder: Path | None = ROOT) -> int:
    """Run `python -m` in the environment. Ctrl-C is the child's to act on, so that RF goes off."""
    child = subprocess.Popen([PYTHON, "-m", *arguments], cwd=folder)
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue


def main(arguments: list[str]) -> int:
    if not arguments:
        print(__doc__)
        return 0
    task, *rest = arguments
    install(EXTRAS.get(task, ""))
    if task == "test":
        return run_module("pytest", "--numprocesses=auto", "--maxprocesses=4", *rest)
    if task == "benchmarks":
        return run_module("benchmarks", *rest)
    if task == "lint":
        return (
            run_module("ruff", "check")
            or run_module("ruff", "format", "--check")
            or run_module("pyright", "--pythonpath", str(PYTHON))
        )
    return run_module("tandelta.app", *arguments, folder=None)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 - this file is what tells an older Python so
        sys.exit("tandelta needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
