"""Load sharing on what is stored: curves from history, live advice, the day's demand and the look back."""
