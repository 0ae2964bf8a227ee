"""What people say to the advice, and how long that keeps it quiet."""
