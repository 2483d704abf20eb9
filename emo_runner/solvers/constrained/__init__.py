"""Solvers that also search where the constraints are broken."""
