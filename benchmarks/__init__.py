"""Times flowsim and its peers on the same models: `python -m benchmarks --help`."""
