"""Sampling as a plain library."""
