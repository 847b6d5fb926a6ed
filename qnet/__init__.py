"""qnet as a library."""
