"""From a scenario to its QUBO."""

from networks.core.model.problem import build_problem
from networks.core.scenario import Scenario
from qubo.core.choices import Formulation
from qubo.core.encoding import Encoding


def encode(scenario: Scenario, formulation: Formulation) -> Encoding:
    problem = build_problem(scenario, formulation.accuracy, formulation.candidates)
    return formulation.entry.build(problem, formulation)
