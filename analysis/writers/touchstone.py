"""A sweep as a Touchstone 1 file, with its sample's name and place in the comments."""

import json

import numpy as np

from ..records import NetworkSweep
from .table import in_unit


def touchstone_text(sweep: NetworkSweep, origin: str) -> str:
    """The file's text, all ASCII. `origin` says in a line where the sweep came from."""
    # As JSON, a name has no line break with which to leave its comment.
    comments = [json.dumps(origin)[1:-1], f"Sample name = {json.dumps(sweep.sample)}"]
    lengths = {"length": sweep.length, "backing": sweep.backing or None}
    lengths |= {f"offset {port}": x for port, x in enumerate(sweep.offsets or (), 1)}
    comments += [f"Sample {k} = {in_unit(x, 3)} mm" for k, x in lengths.items() if x is not None]
    if sweep.empty:
        comments.append("Sample holder = empty")
    comments.append("Normalised to the line's own impedance. The 50 ohms below is only nominal.")
    # Touchstone's order is S11, S21, S12, S22.
    pairs = np.ascontiguousarray(sweep.s.transpose(0, 2, 1)).reshape(len(sweep.s), -1).view(float)
    points = (
        " ".join([in_unit(frequency, -9), *map(repr, row)])
        for frequency, row in zip(sweep.frequency.tolist(), pairs.tolist(), strict=True)
    )
    return "\n".join([*(f"! {comment}" for comment in comments), "# GHz S RI R 50", *points, ""])
