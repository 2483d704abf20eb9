"""Ranking, mating and survival on whole populations."""
