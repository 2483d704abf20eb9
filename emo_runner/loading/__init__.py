"""Loading an experiment, whose initial designs may come from an earlier results folder."""
