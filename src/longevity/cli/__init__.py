"""The command line."""

import gc

# Imports make much that lasts and no garbage. At the default of 700, collecting takes a sixth of a start.
gc.set_threshold(20_000)
