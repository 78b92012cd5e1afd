"""Tables and queries. Callers own the transaction."""
