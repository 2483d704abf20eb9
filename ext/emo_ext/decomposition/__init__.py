"""Steady-state solvers that split a problem along weight vectors."""
