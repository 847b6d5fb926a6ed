"""Errors, hashes and compilation, for every other core."""
