"""From a file on disk to blocks of rows of text."""
