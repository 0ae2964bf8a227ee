"""Where readings come from: one protocol, and one registry by kind."""
