"""Scenarios, their files and candidates, the integer program, its solvers and plans."""
