"""Solvers whose solutions have velocities."""
