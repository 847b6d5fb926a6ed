"""Scenarios and plans as tables and drawings for people."""
