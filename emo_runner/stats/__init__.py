"""Statistical tests on tables of scores. Nothing here knows what a solver is."""
