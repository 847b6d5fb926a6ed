"""Classical solvers of the allocation problem.

"The solver's own words" in docs/model.md defines bundle, grain, ladder, tariff, toll and the like.
"""
