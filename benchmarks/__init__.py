"""Speed, memory and statistical trials. Run with `python -m benchmarks`."""
