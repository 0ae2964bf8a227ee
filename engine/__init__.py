"""Physics and economics: arrays in, arrays out. Units are listed in docs/method.md."""
