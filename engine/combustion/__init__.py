"""Fuels and what burning them gives: volumes, excess air, enthalpies and dew points."""
