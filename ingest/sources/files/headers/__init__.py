"""What each row of a header and each column is for."""
