"""Sampling, crossover and mutation for each kind of variable."""
