"""The one path from readings to results and sums, shared by the live job, files and recalculation."""
