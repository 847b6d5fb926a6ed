"""From a scenario to its QUBO."""

from networks.core.problem import build_problem
from networks.core.scenario import Scenario
from qubo.core.choices import Formulation
from qubo.core.encoding import Encoding
from qubo.core.published import PublishedEncoding


def encode(scenario: Scenario, formulation: Formulation) -> Encoding:
    return PublishedEncoding(build_problem(scenario, formulation.accuracy), formulation.penalty)
