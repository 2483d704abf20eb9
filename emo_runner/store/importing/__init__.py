"""Other tools' results, stored as runs. An import is right, or it is refused with the cure."""
