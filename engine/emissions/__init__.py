"""What leaves the stack: CO2, SO2 and NOx."""
