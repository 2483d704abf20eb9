"""Checking an experiment file and expanding it into runs."""
