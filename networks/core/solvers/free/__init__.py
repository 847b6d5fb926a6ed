"""Solving on free candidates, which are found as the search needs them.

stages.py runs the whole solve, and chain_stage.py its last part. search.py anneals over chains of
circuits, with the compiled moves of moves.py and the cheapest chains of routing.py. chains.py turns
routes into the arrays that those work on, and back.
"""
