"""The engineer's desk: one set of calculations behind both `boilerhouse calc` and the page."""
