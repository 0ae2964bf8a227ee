"""The figures of a shift, day, ten-day period or month, worked out from the stored sums."""
