"""What a boiler can do, how far it is from that and why, and when that deserves an alarm."""
