"""Speed on one core, beside peers where they are installed. Run `python -m benchmarks --help`."""
