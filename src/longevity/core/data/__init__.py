"""The age-by-year grid, and readers from bytes."""
