"""Inside the boiler: the furnace, the gas path and its heating surfaces."""
