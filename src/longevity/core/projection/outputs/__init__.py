"""What a simulation can report, one output per file."""
