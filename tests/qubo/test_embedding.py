"""Embeddings, against Ocean's own functions."""

import dimod
import numpy as np
import pytest
from dwave import graphs
from dwave.embedding import embed_bqm, verify_embedding

from experimentdb.core.errors import ConsistencyError
from networks.core.generated.grid import grid
from networks.services.scenarios import store_scenario
from qubo.core.embedding.chain_search import find_chains, graph_of
from qubo.core.embedding.chain_strategies import STRATEGIES, from_a_clique, in_stages, stages_of
from qubo.core.embedding.layout import Layout, NoEmbedding
from qubo.core.embedding.processes import Search, find_best_chains, searches_for
from qubo.core.encode import encode
from qubo.core.hardware.chip import Chip, ideal_chip
from qubo.core.qubo import CouplingGraph
from qubo.core.registry import Formulation
from qubo.models import Embedding, QuboClass
from qubo.services.embeddings import embed, store_hardware
from qubo.services.qubos import store_qubo
from tests.support import line

PUBLISHED = Formulation("published", accuracy=1, penalty=4)


@pytest.mark.parametrize(
    ("family", "qubits", "couplers"), [("pegasus", 5640, 40484), ("zephyr", 4800, 45864)]
)
def test_an_embedding_agrees_with_ocean(family, qubits, couplers):
    chip = ideal_chip(family)
    assert len(chip.qubits) == qubits
    assert len(chip.couplers) == couplers

    qubo = encode(line(("A", "C", 60), ("B", "D", 130)), PUBLISHED).qubo
    chains = find_chains(qubo.structure, chip, seed=1, timeout=20)
    chains_by_bit = dict(enumerate(chains))
    assert verify_embedding(chains_by_bit, qubo.structure.pairs.tolist(), chip.graph)

    chain_strength = 2.5
    layout = Layout.of(qubo.structure, chains, chip)
    ours = layout.embed(qubo.ising(), chain_strength).to_bqm()
    theirs = embed_bqm(qubo.to_bqm().spin, chains_by_bit, chip.graph, chain_strength, dimod.SPIN)
    spins = np.random.default_rng(1).choice([-1, 1], (50, len(layout.qubits)))
    expected = theirs.energies((spins, layout.qubits.tolist()))
    assert ours.energies((spins, range(spins.shape[1]))) == pytest.approx(expected)


def test_each_kind_of_false_embedding_is_refused():
    chip = ideal_chip("pegasus")
    pair = CouplingGraph(2, np.array([[0, 1]]))
    a, b = chip.couplers[0].tolist()
    far = int(chip.qubits[-1])  # This qubit is coupled to neither a nor b.
    assert Layout.of(pair, [[a], [b]], chip).carries.tolist() == [0]
    for chains, fault in [
        ([[a]], "every bit"),
        ([[a], []], "every bit"),
        ([[a], [10**6]], "lacks"),
        ([[a], [a, b]], "twice"),
        ([[a], [b, far]], "not connected"),
        ([[a], [far]], "no coupler"),
    ]:
        with pytest.raises(ConsistencyError, match=fault):
            Layout.of(pair, chains, chip)


def test_what_cannot_fit_is_refused_without_a_search():
    structure = encode(grid(16), Formulation("published", accuracy=5, penalty=4)).qubo.structure
    with pytest.raises(NoEmbedding, match="3,790 bits need at least"):
        find_chains(structure, ideal_chip("pegasus"), seed=1, timeout=1000)


@pytest.mark.django_db
def test_qubos_of_one_structure_share_an_embedding():
    hardware = store_hardware(ideal_chip("pegasus"))
    rows = [
        store_qubo(store_scenario(line(("A", "C", gbps))), Formulation("published", 2, penalty))
        for gbps, penalty in ((30, 4), (70, 4), (30, 16))
    ]
    assert len({row.pk for row in rows}) == 3
    assert QuboClass.objects.count() == 2
    assert len({embed(row.qubo_class.structure, hardware).pk for row in rows}) == 1
    assert Embedding.objects.count() == 1


def _qubits(chains):
    return sum(map(len, chains))


@pytest.mark.parametrize("strategy", STRATEGIES.values())
def test_every_strategy_gives_an_embedding_that_ocean_accepts(strategy):
    chip = Chip.of("P4", "pegasus", (4,), graphs.pegasus_graph(4))
    structure = encode(line(("A", "B", 60)), Formulation("published", 3, 4)).qubo.structure
    assert stages_of(graph_of(structure))
    chains = find_chains(structure, chip, seed=1, timeout=20, strategy=strategy)
    assert verify_embedding(dict(enumerate(chains)), graph_of(structure), chip.graph)


def test_a_complete_graph_needs_no_search():
    chip = ideal_chip("pegasus")
    structure = CouplingGraph(150, np.array(np.triu_indices(150, 1)).T)
    chains = find_best_chains(structure, chip, seed=1, timeout=0.001)
    assert Layout.of(structure, chains, chip).lengths.max() == 14


def test_of_two_searches_in_child_processes_the_shorter_chains_are_kept(monkeypatch):
    chip = Chip.of("P4", "pegasus", (4,), graphs.pegasus_graph(4))
    ring = CouplingGraph(20, np.array([[0, 1], [0, 19], *([k, k + 1] for k in range(1, 19))]))
    # Without time to shorten them, the clique's chains stay long.
    searches = [Search(1, 0, strategy=from_a_clique), Search(1, 5)]
    monkeypatch.setattr("qubo.core.embedding.processes.searches_for", lambda *_: searches)
    long, short = (find_chains(ring, chip, *search) for search in searches)
    assert _qubits(short) < _qubits(long)
    assert find_best_chains(ring, chip, seed=1, timeout=5) == short


def test_the_papers_largest_qubo_is_searched_in_stages():
    structure = encode(grid(6), Formulation("published", accuracy=5, penalty=4)).qubo.structure
    assert searches_for(structure, ideal_chip("pegasus"), Search(1, 1))[0].strategy is in_stages
    assert [len(stage) for stage in stages_of(graph_of(structure))] == [56] * 4
