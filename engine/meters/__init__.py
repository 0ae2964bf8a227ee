"""Meters set against each other, and a shared meter's count divided among boilers."""
