"""What a report says and in what order, described once for every format."""
