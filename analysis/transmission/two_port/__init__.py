"""The transmission and reflection method, on a network analyser's two-port sweeps."""
