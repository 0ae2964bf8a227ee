"""Readings in, results kept: the sources, the pipeline, the store, and a first plant file from an export."""
