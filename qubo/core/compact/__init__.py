"""The compact encoding, which has the published model's optimum in far fewer bits.

Stored samples are decoded by building their QUBO again. So a change that moves a bit or a
coefficient is a new encoding, under a new name.
"""
