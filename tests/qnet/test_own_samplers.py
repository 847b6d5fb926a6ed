"""Samplers and encodings from outside qnet, and samples that were drawn elsewhere."""

import json
import re
import sys

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler

import qnet as library
from annealing.core.sampling.external import entry_for
from annealing.core.settings.samplers import SAMPLERS
from annealing.models import Study, Submission
from annealing.statistics import statistics
from qubo.core.registry import ENCODINGS
from tests.plugins.sampler import OnKingsGraph
from tests.support import outside_faults, text_of

pytestmark = [
    pytest.mark.django_db,
    pytest.mark.filterwarnings("ignore:the penalty 4 is not proven"),
]
GRID = library.read("grid:3")
TABU = "dwave.samplers:TabuSampler timeout=5"


@pytest.fixture
def plugins(monkeypatch):
    monkeypatch.setenv("QNET_SAMPLERS", "tests.plugins.sampler:DESCENT")
    monkeypatch.setenv("QNET_ENCODINGS", "tests.plugins.encoding:MIRRORED")
    forget_plugins()
    yield
    forget_plugins()


def forget_plugins():
    for registry in (SAMPLERS, ENCODINGS):
        vars(registry).pop("_added", None)


@pytest.fixture
def drawn(write):
    """Writes samples of a QUBO of grid:3 to a file, as a user would."""

    def to_file(seed=1, **options):
        bqm = library.encode(GRID, **options).bqm
        sampleset = SimulatedAnnealingSampler().sample(bqm, num_reads=30, seed=seed)
        return write(sampleset.to_serializable(), "samples.json")

    return to_file


def pages_of(client, submission):
    """The text of every page that shows it."""
    addresses = [
        submission.get_absolute_url(),
        submission.qubo.get_absolute_url(),
        submission.samples.first().get_absolute_url(),
        *([submission.embedding.get_absolute_url()] if submission.embedding else []),
        *("/", "/submissions/", "/results/", f"/api/v1/submissions/{submission.pk}/"),
    ]
    responses = {address: client.get(address) for address in addresses}
    assert {address: one.status_code for address, one in responses.items()} == dict.fromkeys(
        addresses, 200
    )
    return {address: one.content.decode() for address, one in responses.items()}


def test_tabu_search_gives_a_valid_plan():
    parameters = {"num_restarts": 30, "timeout": 60_000}  # So the clock decides nothing.
    run = library.anneal(
        GRID, sampler=TabuSampler(), sampler_parameters=parameters, encoding="published", reads=10
    )
    assert outside_faults(GRID, run.result) == []
    assert run.experiment["feasible_reads"] > 0
    assert run.experiment["sampler"].endswith(":TabuSampler num_restarts=30 timeout=60000")
    assert run.experiment["schedule"] == ""


def test_a_sampler_that_takes_no_number_of_reads_counts_for_what_it_gives():
    run = library.anneal(
        library.read("grid:4"), sampler=dimod.ExactSolver(), accuracy=2, store=True
    )
    bits = run.experiment["logical_qubits"]
    assert bits > 0
    assert Submission.objects.get().requested_reads == 2**bits
    assert run.experiment["best_raw_cost"] == run.experiment["reference_cost"]


def test_a_structured_sampler_gets_an_embedding(admin_client):
    run = library.anneal(
        library.read("grid:4"), sampler=OnKingsGraph(), accuracy=2, store=True, reads=20
    )
    assert run.experiment["physical_qubits"] >= run.experiment["logical_qubits"] > 0
    assert run.experiment["feasible_reads"] > 0
    pages_of(admin_client, Submission.objects.get())


def test_an_external_sampler_runs_the_rounds_of_a_decomposition():
    run = library.anneal(
        library.read("grid:5"),
        sampler=SimulatedAnnealingSampler(),
        decompose=True,
        rounds=3,
        reads=4,
    )
    assert run.experiment["reads"] == 12
    assert run.plan.cost <= run.experiment["start_cost"]


class Constant:
    parameters = properties = {}

    def __init__(self, bit):
        self.spin = 2 * bit - 1

    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, self.spin), bqm)


def test_two_samplers_of_one_class_do_not_pass_for_each_other():
    for bit in (0, 1):
        run = library.anneal(GRID, sampler=Constant(bit), encoding="published", store=True)
        assert set(run.samples.bits.ravel()) == {bit}


def test_a_command_imports_a_sampler_by_name_and_the_site_shows_it(qnet, admin_client):
    run = qnet("anneal", "grid:3", "--encoding=published", "--reads=5", "--sampler", TABU, "--json")
    assert run.json["experiment"]["sampler"] == TABU
    row = Submission.objects.get()
    assert f"external sampler {TABU}" in pages_of(admin_client, row)[row.get_absolute_url()]
    assert "was not drawn by one of qnet's samplers" in qnet("rerun", row.pk).err


@pytest.mark.parametrize(
    ("sampler", "message"),
    [
        ("nowhere.at_all:Sampler", "--sampler: cannot import 'nowhere.at_all:Sampler'"),
        ("json:loads", "is not the class of a dimod sampler"),
        ("dimod:StructureComposite", "cannot make 'dimod:StructureComposite'"),
        ("dwave.samplers:TabuSampler timout=5", "did you mean 'timeout'"),
        ("dwave.samplers:TabuSampler 5", "key=value"),
        ("dwave.samplers:TabuSampler tenure=-1", "failed (ValueError"),
        ("dimod:NullSampler", "holds no samples"),
    ],
)
def test_a_sampler_that_cannot_be_used_is_explained(qnet, sampler, message):
    run = qnet("anneal", "grid:3", "--encoding=published", "--reads=2", "--sampler", sampler)
    assert run.status != 0
    assert message in " ".join(run.err.split())
    assert not Submission.objects.exists()


def test_a_study_file_names_a_sampler_and_its_archive_opens(qnet, write, inline_workers, tmp_path):
    lines = ['name = "own"', 'network = "grid:4"', "accuracy = 2", "traffic_seed = 1", "reads = 4"]
    samplers = json.dumps([TABU, "tests.plugins.sampler:OnKingsGraph"])
    study = write("\n".join([*lines, f"sampler = {samplers}"]), "own.toml")
    assert [one["reads"] for one in qnet("study", study, "--json").json["samplers"]] == [4, 4]
    assert qnet("archive", "own", "-o", tmp_path / "own.zip").status == 0
    assert qnet("import", tmp_path / "own.zip").status == 0


@pytest.mark.parametrize("address", ["/studies/new/", "/api/v1/studies/"])
def test_a_web_request_imports_nothing(admin_client, address, write, monkeypatch):
    monkeypatch.syspath_prepend(write("class Sampler: sample = None", "never_loaded.py").parent)
    given = {"name": "s", "network": "grid:3", "sampler": "never_loaded:Sampler"}
    as_json = {"content_type": "application/json"} if "api" in address else {}
    response = admin_client.post(address, given, **as_json)
    assert "never_loaded:Sampler" in response.content.decode()
    assert "never_loaded" not in sys.modules
    assert not Study.objects.exists()


def test_a_plugins_sampler_and_encoding_work_in_a_command(qnet, plugins):
    run = qnet(
        "anneal", "grid:3", "--sampler=descent", "--encoding=mirrored", "--reads=50", "--json"
    )
    assert run.json["experiment"]["penalty"] == 5
    assert Submission.objects.get().sampler_label == "classical steepest descent"
    annealed = qnet("anneal", "grid:3", "--sampler=sa", "--encoding=mirrored", "--json")
    assert annealed.json["cost"] == library.solve(GRID, solver="highs").plan.cost


def test_a_plugins_sampler_and_encoding_work_on_the_site(
    admin_client, plugins, inline_workers, drain
):
    assert "classical steepest descent" in text_of(admin_client.get("/studies/new/"))
    given = {"name": "s", "network": "grid:3", "sampler": "descent", "encoding": "mirrored"}
    admin_client.post("/studies/new/", given | {"reads": 20, "qpu_budget": 1, "launch": "1"})
    drain()
    page = text_of(admin_client.get(Study.objects.get().get_absolute_url()))
    assert "classical steepest descent" in page
    row = Submission.objects.get()
    assert "mirrored" in pages_of(admin_client, row)[row.get_absolute_url()]


def test_a_submission_outlives_its_samplers_plugin(qnet, admin_client, plugins, monkeypatch):
    qnet("anneal", "grid:3", "--sampler=descent", "--encoding=published", "--reads=5")
    monkeypatch.delenv("QNET_SAMPLERS")
    forget_plugins()
    row = Submission.objects.get()
    assert "external sampler descent" in pages_of(admin_client, row)[row.get_absolute_url()]


def test_an_entry_point_registers_a_sampler(tmp_path, monkeypatch):
    installed = tmp_path / "descent-1.0.dist-info"
    installed.mkdir()
    (installed / "METADATA").write_text("Name: descent\nVersion: 1.0\n")
    (installed / "entry_points.txt").write_text(
        "[qnet.samplers]\ndescent = tests.plugins.sampler:DESCENT\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    forget_plugins()
    try:
        assert SAMPLERS.names()[-1] == "descent"
    finally:
        forget_plugins()


def test_imported_samples_are_checked_like_our_own(qnet, drawn):
    file = drawn()
    run = qnet("import-samples", "grid:3", file, "--origin", "a laptop", "--json")
    expected = library.encode(GRID).decode(
        dimod.SampleSet.from_serializable(json.loads(file.read_text()))
    )
    assert run.json["cost"] == expected.best.cost
    assert run.json["experiment"]["feasible_reads"] == expected.feasible_reads
    assert Submission.objects.get().samples.count() == len(expected)


def test_the_same_file_is_stored_once_and_another_beside_it(qnet, drawn):
    runs = [qnet("import-samples", "grid:3", drawn(seed)) for seed in (1, 1, 2)]
    assert [run.status for run in runs] == [0, 0, 0]
    assert ["stored already" in run.err for run in runs] == [False, True, False]
    assert Submission.objects.count() == 2


def test_imported_samples_never_pass_for_ours(qnet, drawn, admin_client):
    qnet("anneal", "grid:3", "--encoding=published", "--sampler=sa", "--reads=5")
    qnet("import-samples", "grid:3", drawn(), "--origin", "sa")
    qnet("import-samples", "grid:3", drawn(), "--origin", "<i>qpu</i>", "--quantum")
    names = ["imported as quantum: <i>qpu</i>", "imported: sa", "sa"]
    assert [group.key["sampler"] for group in statistics(Submission.objects.all())] == names
    row = Submission.objects.get(quantum=True)
    pages = pages_of(admin_client, row)
    assert json.loads(pages.pop(f"/api/v1/submissions/{row.pk}/"))["imported"] is True
    assert "imported as quantum: &lt;i&gt;qpu" in pages[row.get_absolute_url()]
    assert not any("<i>qpu" in page or "\\u003Ci\\u003Eqpu" in page for page in pages.values())


def test_samples_of_another_qubo_with_as_many_bits_are_refused(qnet, drawn):
    file = drawn(penalty=0.5)
    assert "its energies are not those of this QUBO" in qnet("import-samples", "grid:3", file).err
    assert not Submission.objects.exists()
    assert qnet("import-samples", "grid:3", file, "--ignore-energies").status == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda document: "{", "samples.json, line 1: is not valid JSON"),
        (lambda document: [document], "is no serialised dimod SampleSet"),
        (lambda document: document | {"vectors": {}}, "is a damaged SampleSet"),
        (lambda document: document | {"variable_labels": list(range(1, 67))}, "lacks 0"),
    ],
)
def test_a_bad_file_of_samples_is_explained(qnet, drawn, write, change, message):
    file = write(change(json.loads(drawn().read_text())), "samples.json")
    run = qnet("import-samples", "grid:3", file)
    assert run.status == 2
    assert message in " ".join(run.err.split())
    assert not Submission.objects.exists()


def test_imported_samples_have_no_time_to_solution_unless_a_time_is_given(qnet, drawn):
    qnet("import-samples", "grid:3", drawn(), "--origin", "timed", "--seconds", 3)
    qnet("import-samples", "grid:3", drawn(), "--origin", "untimed")
    timed, untimed = statistics(Submission.objects.all())
    assert timed.seconds_to(10)["measured"].value == pytest.approx(0.3)
    assert timed.seconds_to(10)["paper_formula"].value is None
    assert untimed.seconds_to(10)["measured"].value is None


def test_a_figure_of_imported_samples_has_a_plain_name(qnet, drawn, admin_client):
    qnet("import-samples", "grid:3", drawn(), "--origin", 'größer "; a/b')
    page = admin_client.get(Submission.objects.get().get_absolute_url()).content.decode()
    assert re.search(r'id="costs-[0-9a-f]{8}"', page)


def test_a_name_tells_composites_and_long_parameters_apart():
    def name_of(sampler, **parameters):
        return entry_for(sampler, parameters).name

    tracked = dimod.TrackingComposite(SimulatedAnnealingSampler())
    assert name_of(tracked) == "dimod:TrackingComposite(dwave.samplers:SimulatedAnnealingSampler)"
    assert name_of(TabuSampler(), timeout=np.int64(5)) == TABU
    short, long = (name_of(tracked.child, beta_schedule=np.ones(size)) for size in (100, 101))
    assert short != long


def test_a_dense_graph_is_not_judged_by_the_qubits_that_pegasus_needs():
    graph = nx.complete_graph(80)
    sampler = dimod.StructureComposite(dimod.RandomSampler(), list(graph), list(graph.edges))
    run = library.anneal(GRID, sampler=sampler, encoding="published", reads=2)
    assert run.experiment["physical_qubits"] == 66


def test_options_that_do_not_reach_a_sampler_give_a_warning():
    with pytest.warns(UserWarning, match="has no use for reads, a schedule"):
        library.anneal(GRID, sampler=Constant(0), encoding="published", reads=5, schedule=20)


def test_a_paid_sampler_is_not_called_in_rounds_unasked():
    sampler = dimod.StructureComposite(Constant(0), [0, 1], [(0, 1)])
    sampler.child.properties = {"category": "qpu"}
    run = library.anneal(library.read("grid:16"), sampler=sampler)
    assert run.plan is None
    assert "rounds" not in run.experiment
    assert "--decompose" in run.result.reasons[-1]


def test_a_single_sample_must_have_this_qubos_energy(qnet, drawn, write):
    best = dimod.SampleSet.from_serializable(json.loads(drawn().read_text())).truncate(1)
    file = write(best.to_serializable(), "best.json")
    assert "its energies are not" in qnet("import-samples", "grid:3", file, "--mean", 90).err
    assert qnet("import-samples", "grid:3", file).status == 0
