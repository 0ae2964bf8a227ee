"""One function for each topic of the desk, from its checked inputs to a sheet."""
