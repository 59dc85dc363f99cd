"""Measuring with a network analyser: its calibration, a verification, and the samples."""
