"""From a scenario to its QUBO."""

from networks.core.model.problem import build_problem
from networks.core.scenario import Scenario
from qubo.core.choices import EncodingName, Formulation
from qubo.core.compact.encoding import CompactEncoding
from qubo.core.encoding import Encoding
from qubo.core.published import PublishedEncoding


def encode(scenario: Scenario, formulation: Formulation) -> Encoding:
    problem = build_problem(scenario, formulation.accuracy, formulation.candidates)
    if formulation.encoding is EncodingName.PUBLISHED:
        return PublishedEncoding(problem, formulation.penalty)
    return CompactEncoding(problem, formulation.penalty, formulation.limits)
