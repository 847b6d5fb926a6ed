"""The allocation problem as an integer program.

"The solver's own words" in docs/model.md defines bundle, grain, ladder, tariff, toll and the like.
"""
