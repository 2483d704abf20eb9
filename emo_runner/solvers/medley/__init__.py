"""Our own solver for problems of unknown character."""
