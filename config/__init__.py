"""The plant file: schema, units, bundled fuels and the demo plant."""
