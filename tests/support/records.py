"""Comparing records."""

import numpy as np


def contents(records):
    """Records as plain values, which are equal only if every float is. Remarks do not count."""
    return [
        (
            type(record).__name__,
            {
                k: v.tolist() if isinstance(v, np.ndarray) else v
                for k, v in vars(record).items()
                if k != "remarks"
            },
        )
        for record in records
    ]
