"""The private copy of a project in which each process of a model works, and the watch over it."""
