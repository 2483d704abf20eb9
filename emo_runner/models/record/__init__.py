"""The record of a model's evaluations, which lets no design be paid for twice."""
