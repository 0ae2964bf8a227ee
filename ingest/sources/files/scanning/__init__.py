"""The walk down a file that brings headers, times and values together."""
