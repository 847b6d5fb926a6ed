"""Sampling as a plain library. Each folder imports only those below it.

studies/    a sweep's design, its cells, and the work that they still need
analysis/   rates, intervals, rankings and verdicts
anneal/     one anneal, from a scenario to a verified plan
methods/    a whole QUBO, rounds and tiles, with their controls
sampling/   from a QUBO to checked samples, through any sampler
samplers/   the emulator, the QPU and the classical samplers
settings/   what a user can choose
"""
