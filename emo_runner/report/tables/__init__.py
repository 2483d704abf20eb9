"""One model of a table, what fills it, and its four views."""
