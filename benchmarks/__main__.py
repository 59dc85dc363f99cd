"""Run the benchmarks and print the table of docs/benchmarks.md."""

import argparse
import importlib
import os
from pathlib import Path

# One thread for us and for the peers, so that ratios do not depend on the number of cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def topics() -> list[str]:
    """Modules of this folder that define `run`."""
    modules = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    return [path.stem for path in modules if "\ndef run(" in path.read_text(encoding="utf-8")]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("topic", nargs="*", help=f"any of {', '.join(topics())}; all by default")
    chosen = parser.parse_args().topic or topics()
    if unknown := set(chosen) - set(topics()):
        parser.error(f"unknown topic: {', '.join(sorted(unknown))}")
    print("| Topic | What | Measured | Target | Met |\n|---|---|---|---|---|")
    for topic in chosen:
        for row in importlib.import_module(f"benchmarks.{topic}").run():
            met = {True: "yes", False: "**no**", None: ""}[row.met]
            print(f"| {topic} | {row.what} | {row.measured} | {row.target} | {met} |", flush=True)


if __name__ == "__main__":
    main()
