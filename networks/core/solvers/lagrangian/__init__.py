"""A lower bound for networks of any size, by Lagrangian relaxation.

A *use* is one demand together with one circuit path that it may take. Each use gets a price, which
the demand pays to the path. The problem then falls apart:

- Each demand takes its cheapest route at these prices (routes.py).
- Each bundle runs the circuits, and accepts the demands, that earn it most (knapsacks.py).

In a true plan the demands pay just what the paths earn. So whatever the prices are, the sum of the
parts' best results is no more than the cost of any plan. side_rows.py adds prices on transceiver
limits and on cut sets, and volume.py looks for the prices that give the highest bound.

Prices are whole numbers, demands are rounded down, and a knapsack that is too hard is credited with
more than it can earn. So each bound is exact or too low. Floating point only proposes prices.
"""
