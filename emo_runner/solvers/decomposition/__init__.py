"""Solvers with one subproblem per weight vector."""
