"""The classical stand-in for a QPU, and its models."""
