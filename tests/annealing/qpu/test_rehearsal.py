"""The emulator on a real solver's definition."""

import gzip
import json

import pytest

import qnet as library
from annealing.core.samplers import EmulatorSampler
from annealing.models import QpuProblem, Study, Submission
from networks.core.formats.graphs.nodelink import scenario_document
from qubo.core.hardware.solver_definition import read_definition
from qubo.models import Embedding, Hardware
from tests.annealing.qpu_support import SCENARIO, words
from tests.stand_in import TOKEN, Solver
from tests.support import shared, text_of

pytestmark = pytest.mark.django_db
DEFINITION = Solver.small(name="Small", dead=3).described("")


@pytest.fixture
def definition(write):
    return write(DEFINITION, "small.json")


@pytest.fixture
def rehearse(on_qpu):
    return lambda *more: on_qpu("--sampler=emulator", *more)


def changed(**properties):
    return DEFINITION | {"properties": DEFINITION["properties"] | properties}


def test_the_recorded_advantage2_is_read():
    chip = read_definition(shared("hardware/advantage2-solver.json.gz"))
    assert chip.name == "Advantage2_system1.5"
    assert len(chip.qubits) == 4594
    assert len(chip.couplers) == 41813
    assert EmulatorSampler(chip).properties["h_range"] == [-6, 6]


def test_a_rehearsal_gives_the_embedding_and_the_time_of_the_real_run(
    qnet, on_qpu, rehearse, dwave, tmp_path
):
    file = tmp_path / "solver.json"
    assert qnet("hardware", "-o", file).status == 0
    assert TOKEN not in file.read_text()
    run = rehearse("--hardware", file)
    assert run.json["experiment"]["quantum"] is False
    assert "classical emulator" in run.json["solver"]
    assert "On Loopback_system itself this would take 1 problem" in words(run)
    estimate = rehearse("--hardware", file, "--dry-run").json
    assert dwave.problems == []

    on_qpu()
    assert Embedding.objects.count() == 1
    assert estimate["qpu_seconds"] == pytest.approx(
        QpuProblem.objects.get().access_us / 1e6, abs=1e-6
    )


def test_a_rehearsal_refuses_what_the_solver_would(rehearse, definition):
    run = rehearse("--hardware", definition, "--schedule", 5000)
    assert run.status == 2
    assert "0.5 to 2000 µs" in words(run)


def test_a_control_loop_refuses_what_the_solver_would(qnet, definition):
    loop = ("control", "grid:3", "--steps=1", "--solver=emulator", "--reads=1")
    run = qnet(*loop, "--hardware", definition, "--schedule", 2001)
    assert run.status == 2
    assert "0.5 to 2000 µs" in words(run)


def test_a_rehearsal_says_that_the_thermal_model_takes_no_rest(rehearse, definition):
    rest = ("--hardware", definition, "--readout-thermalization", 5000, "--dry-run")
    warning = "only the QPU and the emulator's advantage model rest between reads"
    assert warning in words(rehearse(*rest, "--emulator-model=thermal"))
    assert warning not in words(rehearse(*rest))


def test_the_definitions_ranges_scale_the_model(write):
    chip = read_definition(write(changed(h_range=[-2, 2]), "narrow.json"))
    assert EmulatorSampler(chip).sample_ising({60: 5}, {}).info["scale"] == 2.5


def test_a_rehearsal_reruns_without_its_file(qnet, rehearse, write):
    file = write(changed(extended_j_range=[-1, 1]), "narrow.json")
    rehearse("--hardware", file)
    file.unlink()
    assert qnet("rerun", Submission.objects.get().pk).status == 0


def test_the_library_takes_a_definition(definition):
    lines = []
    run = library.anneal(
        SCENARIO,
        encoding="published",
        penalty=5,
        reads=5,
        hardware=definition,
        progress=lines.append,
    )
    assert run.samples.reads == 5
    assert any("On Small itself" in line for line in lines)


def test_a_study_sweeps_definitions_and_the_site_extends_it(
    qnet, write, definition, inline_workers, admin_client
):
    write(scenario_document(SCENARIO), "line.json")
    design = 'network = "line.json"\nencoding = "published"\nreads = 5\nhardware = ["small.json", "pegasus"]'
    run = qnet("study", write(design, "s.toml"))
    assert "Small itself would need up to" in words(run)
    study = Study.objects.get()
    names = study.submissions.values_list("embedding__hardware__name", flat=True)
    assert sorted(names) == ["Pegasus P16", "Small"]

    reference = Hardware.objects.get(name="Small").chip.reference
    assert study.designs[0]["hardware"] == [reference, "pegasus"]
    assert reference in text_of(admin_client.get("/studies/new/"))


def test_a_web_request_cannot_name_a_file(definition, admin_client):
    document = {"name": "s", "network": "grid:3", "hardware": str(definition)}
    reply = admin_client.post("/api/v1/studies/", document, content_type="application/json")
    assert reply.status_code == 400
    assert "definitions stored here" in reply.content.decode()


@pytest.mark.parametrize(
    "content",
    [
        [DEFINITION],
        DEFINITION["properties"] | {"chip_id": "Small"},
        gzip.compress(json.dumps(DEFINITION).encode()),
        json.dumps(DEFINITION, indent=1).encode("utf-16"),
    ],
    ids=["a list", "properties alone", "gzip", "UTF-16"],
)
def test_other_forms_give_the_same_chip(write, definition, content):
    assert (
        read_definition(write(content, "other")).reference == read_definition(definition).reference
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is no solver definition"),
        ('{"identity": ', "line 1, column 14: is not valid JSON"),
        (b"\x1f\x8bnot gzip", "is a damaged gzip file"),
        ([DEFINITION, DEFINITION], "lists 2 solvers"),
        ({"nodes": []}, "it lacks 'qubits'"),
        (changed(qubits=[]), "qubits: must be a list of whole numbers"),
        (changed(couplers=[[1, 2], [3]]), "couplers: must be a list of pairs"),
        (changed(couplers=[[60, 9999]]), "couplers: [60, 9999] joins a qubit that is not listed"),
        (changed(couplers=[[60, 60]]), "[60, 60] is no coupler of pegasus"),
        (changed(topology={"type": "kagome"}), "topology.type: 'kagome' is none of"),
        (changed(topology={"type": "pegasus", "shape": [2]}), "is no qubit of pegasus"),
        (changed(topology={"type": "pegasus", "shape": [10**6]}), "is no shape of pegasus"),
        (changed(h_range=[0, 4]), "h_range: must be a negative and a positive number"),
        (changed(num_reads_range="many"), "num_reads_range: must be a lowest and a highest"),
        (changed(problem_timing_data={}), "gives no timing data"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_definition_is_explained(rehearse, write, content, message):
    run = rehearse("--hardware", write(content, "bad.json"))
    assert run.status != 0
    assert message in words(run)
    assert not Hardware.objects.exists()


def test_a_mistyped_family_is_not_taken_for_a_file(rehearse):
    assert "did you mean 'zephyr'" in words(rehearse("--hardware", "zephir"))
