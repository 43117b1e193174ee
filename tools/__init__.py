"""Programs for those who work on the project: the benchmarks, and the generator of the reference."""
