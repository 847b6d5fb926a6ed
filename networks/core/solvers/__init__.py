"""Classical solvers of the allocation problem."""
