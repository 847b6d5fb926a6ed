"""Figures of submissions and decompositions.

Each module makes one figure in two steps: first a typed record of its numbers, then their drawing.
The numbers come from the summaries of submissions, and samplers are never pooled.
"""
