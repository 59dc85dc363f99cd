"""The two-port method: a network analyser's sweeps of a sample between lengths of empty line."""
