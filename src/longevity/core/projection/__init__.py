"""Index paths -> death rates -> life tables -> summaries."""
