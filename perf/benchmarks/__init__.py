"""The benchmarks of Upwash, one module each. Start them with perf/run."""
