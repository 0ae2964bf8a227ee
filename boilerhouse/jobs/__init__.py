"""The work that the service repeats, and the record of how it went."""
