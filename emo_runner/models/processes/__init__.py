"""The processes in which runs and users' code live."""
