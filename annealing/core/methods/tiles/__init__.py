"""Planning a network of any size in a few calls of a sampler, by filling its chip with small QUBOs.

A *move* takes one demand to another route. A *tile* is a small group of moves that affect each other,
with one bit per move. Each call goes through three steps:

1. proposals.py chooses the moves of every tile, and quadratic.py writes each tile as a QUBO.
2. The sampler gets all tiles at once, side by side on its chip.
3. combining.py takes from every read of every tile those groups of moves that truly improve the plan.

search.py repeats this.
"""
