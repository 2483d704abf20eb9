"""Noisy models, seen to once around any solver's loop.

`watch` finds the noise and ends the search early. `finalists` spends the rest of the budget: it
chooses designs by `smoothing` and a `race`, and then measures them afresh for the result.
"""
