"""Kernels of the solver `surrogate`."""
