"""The solver for expensive models: it searches predictions, and pays only for the best."""
