"""Burners that go on and off: seeing the flame, and the balance of whole cycles."""
