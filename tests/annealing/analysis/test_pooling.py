"""What the statistics pool, tell apart and leave out."""

import csv
import io
from collections import defaultdict
from dataclasses import fields

import pytest

from annealing.core.settings.parameters import AXES, PARAMETERS
from annealing.core.settings.sampling import Sampling
from annealing.models import Study, Submission
from annealing.services.submissions import Request, submit
from annealing.statistics import statistics
from networks.core.generated.grid import grid
from networks.services.scenarios import store_scenario
from qubo.core.hardware.placement import Placement
from qubo.core.registry import Formulation
from qubo.models import Qubo
from qubo.services.qubos import store_qubo
from tests.support import figure_on, line, random_scenario, text_of

pytestmark = pytest.mark.django_db
SMALL = line(("A", "C", 60), ("B", "C", 30))
LARGE = line(("A", "C", 960), ("B", "C", 930))


def sampled(scenario, sampler="sa", reads=50, schedule="20", **formulation):
    """A submission of the published encoding, unless another is named."""
    usual = {"encoding": "published", "accuracy": 1, "penalty": 8}
    qubo = store_qubo(store_scenario(scenario), Formulation(**usual | formulation))
    return submit(Request(qubo, Sampling(sampler, schedule, reads)), None)


def presolved():
    return sampled(grid(3), encoding="compact", penalty=None, reads=1000)


def study_of(*submissions):
    study = Study.objects.create(name="study")
    study.submissions.add(*submissions)
    return study


def numbers(client, address):
    return list(csv.DictReader(io.StringIO(client.get(address).content.decode("utf-8-sig"))))


def test_random_guessing_earns_nothing_against_its_own_control(admin_client):
    for encoding in ("published", "compact"):
        sampled(grid(8), "random", 600, encoding=encoding, accuracy=3)
    means = defaultdict(float)
    for row in numbers(admin_client, "/results/?csv=repaired"):
        means[row["samples"]] += float(row["cost (circuits)"]) * float(row["reads (%)"]) / 100
    assert len(means) == 4
    for encoding in ("paper's", "compact"):
        own, control = (mean for name, mean in means.items() if encoding in name)
        assert own == pytest.approx(control, abs=1)
    assert max(means.values()) - min(means.values()) > 5

    drawn = figure_on(admin_client.get("/results/"), "repaired")
    controls = [trace["yaxis"] for trace in drawn if trace["name"] == "random bits, repaired"]
    assert controls == ["y", "y2"]


def test_each_encodings_energies_stand_against_random_bits_on_its_own_qubo(admin_client):
    for encoding in ("published", "compact"):
        sampled(grid(6), "random", 600, encoding=encoding, accuracy=3)
    means = defaultdict(float)
    for row in numbers(admin_client, "/results/?csv=energies"):
        means[row["samples"]] += float(row["energy from"]) * float(row["reads (%)"]) / 100
    for encoding in ("paper's", "compact"):
        own, control = (mean for name, mean in means.items() if encoding in name)
        assert own == pytest.approx(control, rel=0.1)


@pytest.fixture
def limits_axis():
    tight = random_scenario(115, 4, 6)
    return {
        word: sampled(tight, encoding="compact", accuracy=2, limits=limits)
        for word, limits in (("checked", ()), ("all", None), ("1-2", (1, 2)))
    }


def test_the_limits_axis_is_told_apart(limits_axis, admin_client):
    groups = statistics(Submission.objects, by=["limits"])
    assert {group.key["limits"]: group.feasible_reads for group in groups} == {
        word: row.feasible_reads for word, row in limits_axis.items()
    }
    page = text_of(admin_client.get("/results/"))
    assert "limits checked" in page
    assert "limits all" in page
    assert "Cells pool several values of: limits" in admin_client.get("/results/?tex=table-sa").text


def test_the_limits_filter_finds_each_value(limits_axis, admin_client):
    for word, row in limits_axis.items():
        found = admin_client.get(f"/api/v1/submissions/?limits={word}").json()["results"]
        assert [one["id"] for one in found] == [row.pk]
    assert admin_client.get("/api/v1/submissions/?limits=some").status_code == 400


def test_a_group_names_what_it_pools(limits_axis):
    [group] = statistics(Submission.objects)
    assert group.document()["pooled"] == ["limits"]


@pytest.mark.parametrize("axis", AXES)
def test_every_axis_of_a_study_can_be_grouped_by(axis):
    sampled(SMALL)
    assert [group.reads for group in statistics(Submission.objects, by=[axis])] == [50]


def test_every_setting_is_an_axis_and_every_identifying_column_a_parameter():
    settings = {field.name for kind in (Formulation, Sampling, Placement) for field in fields(kind)}
    assert settings - set(AXES) == {"family", "definition", "number", "timeout"}
    assert {"hardware", "embeddings"} <= set(AXES)
    columns = {*Submission.identity, *(f"qubo__{name}" for name in Qubo.identity)}
    paths = [parameter.path for parameter in PARAMETERS.values()]
    unnamed = {column for column in columns if not any(path.startswith(column) for path in paths)}
    assert unnamed == {"qubo__matrix"}


def test_the_costs_of_different_networks_are_never_mixed(admin_client):
    small, large = sampled(SMALL, reads=60), sampled(LARGE)
    page = admin_client.get("/results/")
    options = dict(page.context["cost_models"].options)
    assert len(options) == 2
    for key, row in zip(options, (small, large), strict=True):
        for figure, stored in (
            ("costs-sa", row.reads_by_cost),
            ("repaired", row.repaired_by_cost | row.random_repaired_by_cost),
        ):
            drawn = numbers(admin_client, f"/results/?costs={key}&csv={figure}")
            assert {one["cost (circuits)"] for one in drawn} == set(stored) != set()
    assert "best cost" not in text_of(page)


def test_tiles_of_different_networks_name_them_and_give_no_costs(admin_client):
    sampled(SMALL)
    sampled(grid(6), encoding="compact", accuracy=3)
    hints = [tile.hint for tile in admin_client.get("/results/").context["tiles"]]
    assert [hint.rpartition(" (")[0] for hint in hints] == [
        "of 50 raw reads on grid:6",
        "of 50 raw reads on line",
    ]


def test_a_group_of_several_networks_has_rates_and_no_costs():
    rows = sampled(SMALL), sampled(LARGE)
    [pooled] = statistics(Submission.objects)
    assert pooled.feasible_reads == sum(row.feasible_reads for row in rows) > 0
    assert pooled.best_raw_cost is None
    assert pooled.counts("reads_by_cost") == pooled.energies() == {}
    assert pooled.document()["per_million_by_cost"] == {}
    apart = statistics(Submission.objects, by=["scenario"])
    assert [group.best_raw_cost for group in apart] == [row.best_raw_cost for row in rows]


def test_a_qubo_without_bits_is_in_no_rate_ranking_or_time(admin_client):
    real = sampled(grid(3))
    study = study_of(real, presolved())
    [group] = statistics(Submission.objects)
    assert group.reads == 50
    assert group.feasible_reads == real.feasible_reads

    page = admin_client.get(study.get_absolute_url())
    assert "1,000 feasible" not in text_of(page)
    assert "the QUBO has no bits" in text_of(page)
    assert len(page.context["best"].rows) == 1
    times = numbers(admin_client, f"{study.get_absolute_url()}?csv=times")
    assert {row["setting"] for row in times} == {"classical simulated annealing"}


def test_a_submission_without_bits_is_the_presolves(admin_client):
    real, idle = sampled(grid(3)), presolved()
    assert idle.plan.solver == "classical presolve"
    page = text_of(admin_client.get(idle.get_absolute_url()))
    assert "classical presolve" in page
    assert "Feasible raw reads" not in page
    listed = admin_client.get("/submissions/").context["listing"].page
    assert [row.pk for row in listed] == [real.pk, idle.pk]
    [sample] = admin_client.get("/api/v1/samples/?presolved=true").json()["results"]
    assert sample["presolved"] is True


def test_a_study_says_that_a_qubo_has_no_bits_before_and_after(qnet, write, inline_workers):
    run = qnet("study", write('network = "grid:3"\nsampler = "sa"', "study.toml"), "--json")
    assert "has no bits, so the classical presolve decides it" in run.err
    assert run.json["samplers"] == []
    assert run.json["feasible_reads"] == 0
    assert [one["reads"] for one in run.json["left_out"]] == [1000]


def test_an_excluded_cell_says_so_and_why(admin_client, qnet, inline_workers):
    kept, excluded = sampled(SMALL), sampled(SMALL, penalty=2)
    study = study_of(kept, excluded)
    Submission.objects.filter(pk=excluded.pk).update(excluded="the fridge was warm")
    page = text_of(admin_client.get(study.get_absolute_url()))
    assert (
        "p = 2 classical simulated annealing 50 excluded by a curator: the fridge was warm" in page
    )
    assert "p = 2 p = 8 20 excluded the fridge was warm" in page
    assert "p = 2); excluded by a curator: the fridge was warm" in qnet("study", "study").err
    [left_out] = admin_client.get("/api/v1/submissions/statistics/").json()["left_out"]
    assert left_out["penalty"] == 2


def test_a_study_that_is_all_excluded_does_not_look_empty(admin_client):
    study = study_of(sampled(SMALL))
    Submission.objects.update(excluded="a trial")
    page = text_of(admin_client.get(study.get_absolute_url()))
    assert "a trial" in page
    assert "no samples" not in page
