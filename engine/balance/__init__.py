"""The heat balance of a boiler, from its settings and arrays of readings."""
