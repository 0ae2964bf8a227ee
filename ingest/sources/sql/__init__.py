"""A table in a plant's own database. Only SELECT is ever sent, and in a read-only session where there is such."""
