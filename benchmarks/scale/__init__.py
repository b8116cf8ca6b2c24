"""How well and how soon retakt plans at the size of real plants. See `python -m benchmarks.scale --help`."""
