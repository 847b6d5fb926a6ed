"""What can be told about a problem without solving it."""

from experimentdb.core.errors import count
from networks.core.model.problem import Problem
from networks.core.scenario import ceil_div


def _circuits_at_nodes(problem: Problem) -> tuple[list[int], list[int]]:
    """The circuits that must start and end at each node for its own traffic."""
    scenario = problem.scenario
    sizes, rate = problem.exact_traffic
    sent = [0] * len(scenario.nodes)
    received = [0] * len(scenario.nodes)
    for demand, size in zip(scenario.demands, sizes, strict=True):
        sent[scenario.index[demand.source]] += size
        received[scenario.index[demand.target]] += size
    return [ceil_div(load, rate) for load in sent], [ceil_div(load, rate) for load in received]


def counting_bound(problem: Problem) -> int:
    """A lower bound: the circuits that must start, or else end, at the nodes for their own traffic."""
    return max(map(sum, _circuits_at_nodes(problem)))


def obstacles(problem: Problem) -> list[str]:
    """Reasons, each a proof, that no plan exists."""
    scenario = problem.scenario
    sizes, rate = problem.exact_traffic
    found = [
        f"{node.name} is short of transceivers: its own traffic needs {out + into}, "
        f"and it has {node.transceivers}"
        for node, out, into in zip(scenario.nodes, *_circuits_at_nodes(problem), strict=True)
        if node.transceivers is not None and out + into > node.transceivers
    ]
    return found + [
        f"the demand from {demand.source} to {demand.target} needs "
        f"{count(ceil_div(size, rate), 'circuit')} on one path, "
        f"and max_circuits is {problem.max_circuits}"
        for demand, size in zip(scenario.demands, sizes, strict=True)
        if size > rate * problem.max_circuits
    ]
