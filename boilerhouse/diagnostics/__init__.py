"""What the readings say of the instruments, the furnace and the heating surfaces."""
