"""Text, YAML and tables, read as people really save them."""
