"""The ways to put a problem to a sampler: whole, in rounds or in tiles, each with its controls."""
