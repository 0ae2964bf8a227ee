"""What a whole record shows: where its data lie, its figures, and its losses by the year."""
