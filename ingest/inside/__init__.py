"""The furnace, the heating surfaces and NOx of a plant's boilers, from their readings."""
