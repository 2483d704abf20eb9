"""Running users' code. A run sees exactly the code that its key names, and nothing left behind."""
