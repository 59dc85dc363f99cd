"""Reading large files, beside the plainest reader of each kind."""

import tempfile
from pathlib import Path

import numpy as np
import skrf

from tandelta.analysis.readers import read_records
from tandelta.analysis.readers.text import MAX_BYTES
from tandelta.models.errors import InputError

from .harness import Row, best_seconds, peak_bytes

_LOADS = ("short,", "a,0.942", "b,0.686", "c,0.414")


def run() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder)
        return [*_scans(path / "scan.csv"), *_sweeps(path / "sweep.s2p"), _refusal(path / "huge")]


def _scans(path: Path) -> list[Row]:
    seconds = []
    for count in (100_000, 1_000_000):
        readings = np.random.default_rng(1).random((count // len(_LOADS), 2)).tolist()
        with path.open("w", encoding="utf-8") as file:
            file.write("sample,length_mm,frequency_GHz,position_mm,voltage_V\n")
            for k, load in enumerate(_LOADS):
                file.writelines(f"{load},94.75,{20 * x:.4f},{v + k:.5e}\n" for x, v in readings)
        seconds.append(best_seconds(lambda: read_records(path), repeats=2))
    peer = best_seconds(lambda: np.genfromtxt(path, delimiter=",", skip_header=1), repeats=1)
    growth = seconds[1] / seconds[0]
    return [
        Row(
            "Read a scan of a million rows",
            f"{seconds[1]:.1f} s (numpy.genfromtxt {peer:.1f} s)",
            "under 10 s",
            seconds[1] < 10,
        ),
        Row(
            "Read a scan of ten times the rows", f"{growth:.1f}× the time", "about 10×", growth < 15
        ),
    ]


def _sweeps(path: Path) -> list[Row]:
    seconds, memory, peer = [], [], []
    for count in (1601, 16001):
        pairs = np.random.default_rng(1).uniform(-0.5, 0.5, (count, 8))
        table = np.column_stack([np.linspace(8.2, 12.4, count), pairs])
        np.savetxt(path, table, "%.9e", header="GHz S RI R 50")
        seconds.append(best_seconds(lambda: read_records(path)))
        memory.append(peak_bytes(lambda: read_records(path)))
        peer.append(best_seconds(lambda: skrf.io.Touchstone(path)))
    time, space = seconds[1] / seconds[0], memory[1] / memory[0]
    return [
        Row(
            "Read and check a 1,601-point two-port file",
            f"{seconds[0] * 1e3:.0f} ms (scikit-rf alone {peer[0] * 1e3:.0f} ms)",
            "about as fast",
            seconds[0] < 1.5 * peer[0],
        ),
        Row(
            "Read a two-port file of ten times the points",
            f"{time:.1f}× the time, {space:.1f}× the memory",
            "about 10×",
            max(time, space) < 15,
        ),
    ]


def _refusal(path: Path) -> Row:
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)

    def refuse() -> None:
        try:
            read_records(path)
        except InputError:
            return
        raise AssertionError("An oversized file was read.")

    seconds = best_seconds(refuse)
    return Row(
        "Refuse a file over the size limit", f"{seconds * 1e3:.2f} ms", "at once", seconds < 0.1
    )
