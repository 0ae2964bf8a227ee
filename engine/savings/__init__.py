"""What an action saved: by the meters, which can prove it, and by the heat balance, which can't."""
