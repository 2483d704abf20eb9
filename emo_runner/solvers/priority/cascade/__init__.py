"""pl-cascade, a solver of our own for priority levels. docs/priorities.md has the method."""
