"""From a QUBO to checked samples, through any sampler or from a file."""
