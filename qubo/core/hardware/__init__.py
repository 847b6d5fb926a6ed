"""Chips: their graphs, where they come from, and the choice of one."""
