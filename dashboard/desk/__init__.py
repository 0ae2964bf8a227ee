"""The engineer's desk as people see it: its sheets as text, and the parts of its page."""
