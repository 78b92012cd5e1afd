"""Ways of projecting the period indexes, one per file."""
