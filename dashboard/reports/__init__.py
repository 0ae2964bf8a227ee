"""Reports as files: one description of the content, and a writer for each format."""
