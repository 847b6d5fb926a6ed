"""Samplers as another package would write them: QNET_SAMPLERS=tests.plugins.sampler:DESCENT."""

import dimod
import networkx as nx
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentSolver

from qnet.extend import SamplerEntry

DESCENT = SamplerEntry("descent", "classical steepest descent", SteepestDescentSolver)


class OnKingsGraph(dimod.StructureComposite):
    """It refuses any model that is not a part of its graph, whose qubits are pairs of numbers."""

    def __init__(self):
        graph = nx.strong_product(nx.path_graph(12), nx.path_graph(12))
        super().__init__(SimulatedAnnealingSampler(), list(graph), list(graph.edges))
