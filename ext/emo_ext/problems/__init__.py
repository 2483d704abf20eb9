"""Objective functions of the built-in problems."""
