"""Solvers that select by a quality indicator."""
