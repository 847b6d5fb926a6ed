"""A whole QUBO several times on the chip."""

import dimod
import numpy as np
import pytest

import qnet as library
from annealing.core.sampling.reads import EmbeddedProblem
from annealing.core.settings.sampling import Sampling
from annealing.models import QpuProblem, Study, Submission
from annealing.services.archive import write_archive
from annealing.statistics import statistics
from networks.core.formats.graphs.nodelink import scenario_document
from qubo.core.embedding.layout import Layout
from qubo.core.embedding.tiling import find_tiling, repeated
from qubo.core.encode import encode
from qubo.core.hardware.chip import ideal_chip
from qubo.core.registry import Formulation
from tests.annealing.qpu_support import words
from tests.processes import Site
from tests.support import line, outside_faults, text_of

pytestmark = pytest.mark.django_db
SMALL = line(("A", "C", 60), ("B", "C", 30))


@pytest.fixture
def anneal(qnet, write):
    file = write(scenario_document(SMALL))
    return lambda *more: qnet("anneal", file, "--encoding=published", "--reads=20", "--json", *more)


def test_each_read_comes_from_the_chains_of_its_own_copy():
    qubo = encode(SMALL, Formulation("published", 1, 4)).qubo
    chip = ideal_chip("pegasus")
    chains = find_tiling(qubo.structure, chip, seed=1, timeout=60, copies=3)
    problem = EmbeddedProblem(
        qubo, Layout.of(repeated(qubo.structure, 3), chains, chip), Sampling(), 0, None
    )
    bits = np.random.default_rng(1).integers(0, 2, (3, qubo.size), np.uint8)
    spins = {
        qubit: 2 * int(bit) - 1
        for bit, chain in zip(bits.ravel(), chains, strict=True)
        for qubit in chain
    }
    reads = problem.reads(dimod.as_samples(spins)[0], seed=1)
    assert reads.bits.tolist() == bits.tolist()
    assert reads.copy.tolist() == [1, 2, 3]
    assert problem.bqm.energy(spins) == pytest.approx(qubo.energies(bits).sum())


def test_every_copy_gives_all_reads_and_each_sample_knows_its_copy(qnet, anneal, admin_client):
    run = anneal("--copies=3")
    assert outside_faults(SMALL, run.json) == []
    assert run.json["experiment"]["copies"] == 3
    assert run.json["experiment"]["reads"] == 60
    assert run.json["experiment"]["calls"] == 1
    row = Submission.objects.get()
    by_copy = row.samples.to_dataframe().groupby("copy")["occurrences"].sum()
    assert by_copy.to_dict() == {1: 20, 2: 20, 3: 20}
    assert qnet("rerun", row.pk).status == 0
    assert "Copies on the chip" in text_of(admin_client.get(row.get_absolute_url()))
    csv = b"".join(admin_client.get("/api/v1/samples.csv").streaming_content).decode()
    assert {text.split(",")[13] for text in csv.splitlines()} == {"copy", "1", "2", "3"}

    anneal("--copies=3")
    assert Submission.objects.count() == 1


def test_the_library_gives_the_copy_of_each_sample():
    run = library.anneal(SMALL, encoding="published", penalty="auto", reads=5, copies=2)
    assert set(run.samples.to_dataframe()["copy"]) == {1, 2}


def test_a_qpu_is_paid_once_for_all_copies(anneal, dwave):
    anneal("--sampler=qpu")
    anneal("--sampler=qpu", "--copies=auto")
    anneal("--sampler=qpu", "--copies=auto")
    _, row = Submission.objects.order_by("pk")
    assert row.copies > 1
    assert row.reads == 20 * row.copies
    assert [problem.reads for problem in QpuProblem.objects.all()] == [20, 20]


@pytest.mark.parametrize(
    ("copies", "message"),
    [("0", "must be auto or 1 to"), ("many", "must be auto"), ("900", "bits need at least")],
)
def test_a_number_of_copies_that_cannot_be_is_explained(anneal, copies, message):
    run = anneal("--copies", copies)
    assert run.status != 0
    assert message in words(run)


def test_a_study_sweeps_copies_and_its_times_count_anneals(qnet, write, inline_workers):
    write(scenario_document(SMALL), "line.json")
    qnet(
        "study",
        write(
            'network = "line.json"\nencoding = "published"\nreads = 10\ncopies = [1, 2]', "s.toml"
        ),
    )
    one, two = statistics(Study.objects.get().submissions, ["copies"])
    assert two.reads == 2 * one.reads == 20
    assert two.seconds_to(2)["paper_formula"].value == pytest.approx(
        one.seconds_to(2)["paper_formula"].value
    )


@pytest.mark.slow
def test_copies_come_through_an_archive(anneal, tmp_path):
    anneal("--copies=2")
    study = Study.objects.create(name="s")
    study.submissions.add(Submission.objects.get())
    with (tmp_path / "s.zip").open("wb") as file:
        write_archive(study, file)
    with Site(tmp_path) as site:
        site.run("import", tmp_path / "s.zip", "--json")
        assert site.rows("SELECT copy, sum(occurrences) FROM annealing_sample GROUP BY copy") == [
            (1, 20),
            (2, 20),
        ]


@pytest.mark.slow
def test_the_papers_qubo_fits_ten_times():
    structure = encode(library.read("grid:3"), Formulation("published", 1, 4)).qubo.structure
    chains = find_tiling(structure, ideal_chip("pegasus"), seed=1, timeout=600)
    assert len(chains) >= 10 * structure.size
