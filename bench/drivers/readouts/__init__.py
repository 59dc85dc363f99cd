"""Instruments that read the probe's detector."""
