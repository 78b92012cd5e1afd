"""The models on offer, one per file."""
