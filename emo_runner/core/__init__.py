"""What problems, solvers and results are, whatever their kind."""
