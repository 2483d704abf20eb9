"""Other libraries' algorithms as contestants."""
