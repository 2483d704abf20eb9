"""Writing cells into a user's table, and leaving all else in its file as it is."""
