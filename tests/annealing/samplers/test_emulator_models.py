"""Each submission keeps the emulator's model, and the studies of release 0.1.0 keep theirs."""

import json

import pytest

from annealing.core.settings.sampling import Sampling
from annealing.models import Study, Submission
from annealing.statistics import statistics
from networks.core.formats.graphs.nodelink import scenario_document
from tests.annealing.qpu_support import SCENARIO
from tests.processes import Site
from tests.release import make_fixtures
from tests.release.stored_data import packed_archive, restore_database
from tests.support import line, random_scenario, text_of

pytestmark = pytest.mark.django_db
DESIGN = 'name = "s"\nnetwork = "line.json"\nencoding = "published"\nreads = 5\n'


@pytest.fixture
def run_study(qnet, write, inline_workers):
    write(scenario_document(SCENARIO), "line.json")
    return lambda more="": qnet("study", write(DESIGN + more, "s.toml"))


def models():
    return list(Submission.objects.order_by("pk").values_list("emulator_model", flat=True))


def test_new_work_uses_the_advantage_model_and_each_model_reruns(qnet, on_qpu, admin_client):
    usual = on_qpu("--sampler=emulator")
    on_qpu("--sampler=emulator", "--emulator-model=thermal")
    on_qpu("--sampler=sa", "--emulator-model=thermal")
    assert usual.json["experiment"]["emulator_model"] == "advantage"
    assert models() == ["advantage", "thermal", ""]
    for row in Submission.objects.exclude(emulator_model=""):
        assert qnet("rerun", row.pk).status == 0
        page = text_of(admin_client.get(row.get_absolute_url()))
        assert row.emulator_model in page
        assert "classical emulator" in page


def test_a_study_sweeps_models_and_rests_and_the_api_filters_by_them(run_study, admin_client):
    sweep = """
    emulator_model = ["advantage", "thermal"]
    reduce_intersample_correlation = [false, true]
    readout_thermalization = [0, 500]
    """
    assert run_study(sweep).status == 0
    assert sorted(models()) == ["advantage"] * 4 + ["thermal"], (
        "the thermal model has no use for rests"
    )
    by = ["emulator_model", "reduce_intersample_correlation", "readout_thermalization"]
    assert len(statistics(Submission.objects.all(), by)) == 5
    query = (
        "emulator_model=advantage&reduce_intersample_correlation=false&readout_thermalization=500"
    )
    [row] = admin_client.get(f"/api/v1/submissions/?{query}").json()["results"]
    assert row["readout_thermalization"] == 500
    assert row["reduce_intersample_correlation"] is False


def test_a_document_of_release_0_1_0_means_the_thermal_model_and_stays_as_it_was():
    document = {
        "sampler": "emulator",
        "schedule": "20",
        "reads": 5,
        "seed": 1,
        "chain_strength": "local",
        "chain_breaks": "majority",
        "spin_reversals": 0,
        "noise": 0.0,
    }
    sampling = Sampling.from_document(document)
    assert sampling.emulator_model == "thermal"
    assert sampling.document() == document


def test_a_study_that_began_with_the_thermal_model_keeps_it_unless_told(run_study):
    Study.objects.create(name="s", emulator_model="thermal")
    run_study()
    assert models() == ["thermal"]
    run_study('emulator_model = ["thermal", "advantage"]')
    assert models() == ["thermal", "advantage"]


@pytest.mark.slow
@pytest.mark.parametrize("form", ["database", "archive"])
def test_a_study_of_release_0_1_0_has_nothing_to_add_when_its_file_is_run_again(tmp_path, form):
    demands = [("A", "B", 60), ("A", "C", 40), ("B", "C", 60), ("D", "C", 100 / 3)]
    networks = {"long": line(*demands), "tight": random_scenario(make_fixtures.TIGHT_SEED, 4, 6)}
    for name, scenario in networks.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(scenario_document(scenario)))
    (tmp_path / "study.toml").write_text(make_fixtures.ENCODINGS)
    if form == "database":
        restore_database("0.1.0-encodings", tmp_path)
    with Site(tmp_path) as site:
        if form == "archive":
            site.run("import", packed_archive("0.1.0-encodings", tmp_path), "--json")
        left = site.run("study", tmp_path / "study.toml", "--dry-run", "--json")
        stored = site.rows(
            "SELECT DISTINCT emulator_model FROM annealing_submission WHERE sampler = 'emulator'"
        )
    assert left["submissions"] == 0
    assert stored == [("thermal",)]


def test_zephyr_is_still_chosen_by_name(on_qpu):
    on_qpu("--sampler=emulator", "--hardware=zephyr")
    assert Submission.objects.get().embedding.hardware.name == "Zephyr Z12"
