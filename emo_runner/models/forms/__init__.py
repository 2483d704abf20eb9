"""The four forms of a model: formulas, a Python function, a program and a pymoo problem."""
