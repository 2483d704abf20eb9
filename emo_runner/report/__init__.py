"""Views of a comparison: one table model, shown in the terminal and written to files."""
