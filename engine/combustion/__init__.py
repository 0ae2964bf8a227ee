"""Fuels and what burning them gives: volumes, excess air, enthalpies and dew points.

A unit of fuel is a kg of solid or liquid, or an Nm3 of dry gas. `engine.balance` says what "the normative method" is.
"""
