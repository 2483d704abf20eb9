"""Doing runs, in this process or in others."""
