"""Bench files: the TOML that names a run's instruments, fixture, samples and frequencies."""

from .reader import read_bench_file

__all__ = ["read_bench_file"]
