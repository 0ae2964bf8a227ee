"""What the recorded actions have saved, and the account of a year."""
