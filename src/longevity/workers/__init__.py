"""Job kinds, the runner, and the two ways of waking it."""
