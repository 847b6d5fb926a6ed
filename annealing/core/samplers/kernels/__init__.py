"""The vectorised loops in which classical samplers anneal many reads at once."""
