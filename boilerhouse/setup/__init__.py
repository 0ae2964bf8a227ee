"""Making and changing a plant file for someone who never sees its text."""
