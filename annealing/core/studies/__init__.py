"""A study's design, its cells, and the work that they still need."""
