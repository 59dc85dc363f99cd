"""A resonator on a network analyser."""
