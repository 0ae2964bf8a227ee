"""A simulated boiler house. It runs forward from a known true state, so results can be compared with the truth."""
