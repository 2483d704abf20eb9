"""Solvers that search by the problem's priorities."""
