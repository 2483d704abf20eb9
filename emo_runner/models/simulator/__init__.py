"""A program that runs once per design, in a folder of its own."""
