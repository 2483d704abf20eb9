"""Users' own problems: formulas, Python functions, programs and pymoo problems."""
