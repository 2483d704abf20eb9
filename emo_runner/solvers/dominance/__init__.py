"""Solvers that keep whole fronts and thin out the last."""
