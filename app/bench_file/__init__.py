"""Bench files: the TOML that names a run's instruments, fixture, samples and frequencies."""

from .reader import bench_file_keys, read_bench_file

__all__ = ["bench_file_keys", "read_bench_file"]
