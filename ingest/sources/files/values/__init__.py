"""From cells to readings, and where they wait."""
