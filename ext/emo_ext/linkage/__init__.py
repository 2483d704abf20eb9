"""Solvers on packed bits that learn which bits belong together."""
