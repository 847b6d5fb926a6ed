"""A sample on the chip, and single runs from a network's page."""

from itertools import pairwise

import numpy as np
import pytest

from annealing.core.sampling.chains import breaks_by_chain
from annealing.core.settings.sampling import Sampling
from annealing.models import Decomposition, Submission
from annealing.services.experiments import StoringRunner
from annealing.services.submissions import Request
from experimentdb.models import Job
from networks.core.generated.grid import grid
from networks.services.scenarios import store_scenario
from qubo.core.encode import encode
from qubo.core.meanings import meanings
from qubo.core.registry import Formulation
from qubo.models import ScalingStudy
from qubo.services.qubos import store_qubo
from tests.support import drawing_on, line, text_of

pytestmark = pytest.mark.django_db
SMALL = line(("A", "C", 60), ("B", "C", 30), transceivers=4)
WHOLE = {
    "sampler": "sa",
    "encoding": "published",
    "accuracy": 1,
    "schedule": 5,
    "reads": 20,
    "seed": 1,
}


@pytest.fixture
def embedded(inline_workers):
    qubo = store_qubo(store_scenario(SMALL), Formulation("published", 1, 4))
    sampling = Sampling("emulator", "1", reads=60, chain_strength=0.3, spin_reversals=2)
    return StoringRunner().submit(Request(qubo, sampling))


def test_each_chains_breaks_add_up_to_the_stored_fraction(embedded):
    breaks = embedded.breaks_by_chain
    assert sum(breaks) > 0
    assert sum(breaks) / (60 * len(breaks)) == pytest.approx(embedded.chain_break_fraction)


def test_a_break_is_counted_for_its_own_chain(embedded):
    layout = embedded.embedding.layout
    longest = layout.lengths.argmax()
    spins = np.ones((3, len(layout.qubits)), np.int8)
    spins[1:, layout.first[longest]] = -1
    assert breaks_by_chain(spins, layout).tolist() == [
        2 * (k == longest) for k in range(len(layout.lengths))
    ]


def test_each_bit_is_drawn_as_its_chain(admin_client, embedded):
    page = admin_client.get(f"{embedded.samples.first().get_absolute_url()}?colour=breaks")
    qubits = {
        one["key"]: len(one["curves"]) for one in drawing_on(page, "chip")["lines"] if "text" in one
    }
    assert qubits == {f"bit-{k}": len(chain) for k, chain in enumerate(embedded.embedding.chains)}
    worst, *_ = page.context["bit_listing"].rows[0]
    assert embedded.breaks_by_chain[worst] == max(embedded.breaks_by_chain)


def test_a_submission_without_counted_breaks_says_so(admin_client, embedded):
    Submission._base_manager.update(breaks_by_chain=None)
    page = admin_client.get(f"{embedded.samples.first().get_absolute_url()}?colour=breaks")
    assert "was not recorded" in text_of(page)


@pytest.mark.parametrize("formulation", [Formulation("published", 1, 4), Formulation("compact", 4)])
def test_a_route_bit_means_the_route_that_it_selects(formulation):
    scenario = grid(6)
    encoded = encode(scenario, formulation)
    candidates = encoded.problem.candidates
    checked = 0
    for bit, meaning in enumerate(meanings(encoded)):
        if "the demand" not in meaning.text:
            continue
        # With all earlier bits set, a domain wall ends at this one.
        both = (np.arange(encoded.qubo.size) < np.array([[bit], [bit + 1]])).astype(np.uint8)
        before, after = encoded.decode(both).selected
        [route] = np.flatnonzero(after & ~before)
        legs = [candidates.circuit_paths[leg] for leg in candidates.legs_of(route)]
        assert meaning.paths == tuple(tuple(scenario.nodes[k].name for k in leg) for leg in legs)
        checked += 1
    assert checked > 10


def test_slack_bits_name_their_path_or_node():
    encoded = encode(grid(3), Formulation("published", 1, 4))
    explained = meanings(encoded)
    paths = [one.paths for one in explained if "capacity slack" in one.text]
    numbered = encoded.problem.candidates.circuit_paths
    assert paths == [(tuple(f"N{k + 1}" for k in path),) for path in numbered]
    nodes = [one.paths for one in explained if "transceivers slack" in one.text]
    assert list(dict.fromkeys(nodes)) == [(("N1",),), (("N2",),), (("N3",),)]
    assert all(a <= b for a, b in pairwise(nodes))


def ask(client, method, scenario=SMALL, **values):
    data = {f"{method}-{key}": value for key, value in values.items()} | {"method": method}
    return client.post(f"/networks/{store_scenario(scenario).pk}/anneal/", data)


def test_one_anneal_runs_from_a_networks_page(admin_client, inline_workers, drain):
    job_page = ask(admin_client, "whole", **WHOLE).url
    drain()
    submission = Submission.objects.get()
    assert admin_client.get(job_page).url == submission.get_absolute_url()
    assert submission.requested_reads == 20
    assert (
        submission.get_absolute_url()
        in admin_client.get(submission.qubo.scenario.get_absolute_url()).text
    )


def test_one_decomposition_runs_from_a_networks_page(admin_client, inline_workers, drain):
    job_page = ask(admin_client, "tiles", grid(5), sampler="sa", calls=2, seed=1).url
    drain()
    assert admin_client.get(job_page).url == Decomposition.objects.get().get_absolute_url()


@pytest.mark.parametrize(
    "wrong", [{"sampler": "qpu"}, {"schedule": "soon"}, {"penalty": -1}, {"reads": 10**9}]
)
def test_a_bad_request_starts_no_job(admin_client, wrong):
    page = ask(admin_client, "whole", **WHOLE | wrong)
    assert "error" in page.text
    assert not Job.objects.exists()


def test_a_scaling_study_has_the_chosen_range(admin_client):
    asked = {
        "timeout": 1,
        "seed": 5,
        "accuracies": [2],
        "encodings": ["compact"],
        "families": ["zephyr"],
    }
    assert (
        "not be below" in admin_client.post("/scaling/new/", asked | {"fewest": 6, "most": 4}).text
    )
    admin_client.post("/scaling/new/", asked | {"fewest": 4, "most": 6})
    jobs = Job.objects.of(ScalingStudy.objects.get(seed=5))
    assert sorted(job.arguments["nodes"] for job in jobs) == [4, 5, 6]
