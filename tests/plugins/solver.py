"""A solver as another package would write it: QNET_SOLVERS=tests.plugins.solver:FEWEST_LEGS."""

from itertools import pairwise

from qnet.extend import Outcome, SolverEntry


def fewest_legs(problem, deadline, seed, current):
    """Give each demand its route over the fewest circuits, and claim that this is optimal."""
    candidates = problem.candidates
    choice = [
        min(range(first, end), key=lambda route: len(candidates.legs_of(route)))
        for first, end in pairwise(candidates.first_route)
    ]
    return Outcome(choice, lower_bound=int(problem.circuits(choice).sum()))


FEWEST_LEGS = SolverEntry("fewest-legs-for-every-demand", "no grooming", fewest_legs)
