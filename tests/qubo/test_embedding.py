import dimod
import numpy as np
import pytest
from dwave.embedding import embed_bqm, verify_embedding

from experimentdb.core.errors import ConsistencyError
from networks.core.generated.grid import grid
from networks.services.scenarios import store_scenario
from qubo.core.chain_search import find_chains
from qubo.core.chip import ideal_chip
from qubo.core.choices import Formulation
from qubo.core.embedding import Layout, NoEmbedding
from qubo.core.encode import encode
from qubo.core.qubo import CouplingGraph
from qubo.models import Embedding, QuboClass
from qubo.services.embeddings import embed, store_hardware
from qubo.services.qubos import store_qubo
from tests.support import line

PUBLISHED = Formulation("published", 1, 4)


@pytest.mark.parametrize(
    ("family", "qubits", "couplers"), [("pegasus", 5640, 40484), ("zephyr", 4800, 45864)]
)
def test_an_embedding_agrees_with_ocean(family, qubits, couplers):
    chip, qubo = ideal_chip(family), encode(line(("A", "C", 60), ("B", "D", 130)), PUBLISHED).qubo
    assert (len(chip.qubits), len(chip.couplers)) == (qubits, couplers)
    chains = find_chains(qubo.structure, chip, seed=1, timeout=20)
    assert verify_embedding(dict(enumerate(chains)), qubo.structure.pairs.tolist(), chip.graph)

    layout = Layout.of(qubo.structure, chains, chip)
    ours = layout.embed(qubo.ising(), 2.5).to_bqm()
    theirs = embed_bqm(qubo.to_bqm().spin, dict(enumerate(chains)), chip.graph, 2.5, dimod.SPIN)
    spins = np.random.default_rng(1).choice([-1, 1], (50, len(layout.qubits)))
    expected = theirs.energies((spins, layout.qubits.tolist()))
    assert ours.energies((spins, range(spins.shape[1]))) == pytest.approx(expected)


def test_each_kind_of_false_embedding_is_refused():
    chip, pair = ideal_chip("pegasus"), CouplingGraph(2, np.array([[0, 1]]))
    (a, b), far = chip.couplers[0].tolist(), int(chip.qubits[-1])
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
    structure = encode(grid(16), Formulation("published", 5, 4)).qubo.structure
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
