"""Which files make up a user's code, found without running it."""
