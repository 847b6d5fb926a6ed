"""The scaling study: its fits, its page and its command."""

import csv
import io

import numpy as np
import pytest
from scipy import stats

from experimentdb.models import Job
from qubo.core.hardware.chip import ideal_chip
from qubo.core.qubo import CouplingGraph
from qubo.core.scaling import Fit, power_law, proportional
from qubo.models import Embedding, ScalingPoint, ScalingStudy
from qubo.services.embeddings import store_hardware
from qubo.services.qubos import store_structure
from tests.support import figure_on, text_of


def test_the_power_law_agrees_with_scipy():
    nodes = np.arange(3, 9)
    values = 2 * nodes**3.3 * np.random.default_rng(1).lognormal(0, 0.1, 6)
    fit = power_law(nodes, values)
    theirs = stats.linregress(np.log(nodes), np.log(values))
    student_t = stats.t.ppf(0.975, df=4)
    assert fit.factor == pytest.approx(np.exp(theirs.intercept))
    assert fit.factor_error == pytest.approx(fit.factor * student_t * theirs.intercept_stderr)
    assert fit.exponent == pytest.approx(theirs.slope)
    assert fit.exponent_error == pytest.approx(student_t * theirs.stderr)
    assert fit.at(16).low < 2 * 16**3.3 < fit.at(16).high


def test_a_line_through_the_origin_gets_its_slope():
    nodes = np.arange(3, 9)
    assert proportional(nodes, 2.13 * nodes).factor == pytest.approx(2.13)


@pytest.mark.parametrize(
    ("curve", "values"),
    [
        (proportional, [6.4, 8.5]),
        (power_law, [290, 790, 2385]),
        (power_law, [27, 64, 125]),
        (power_law, [10, 300, 40, 900, 100]),
        # Chains of one qubit do not grow with the network, however many points say so.
        (proportional, [1.0] * 14),
    ],
)
def test_too_few_or_scattered_points_get_no_fit(curve, values):
    assert not isinstance(curve(range(3, 3 + len(values)), values), Fit)


def study_with(qubits_by_nodes):
    """Store a scaling study with these numbers of qubits. None stands for a search that failed."""
    chip = ideal_chip("pegasus")
    study, _ = ScalingStudy.objects.get_or_create_from_parameters(seed=1, timeout=1)
    for nodes, qubits in qubits_by_nodes.items():
        embedding, _ = Embedding.objects.get_or_create_from_parameters(
            structure=store_structure(CouplingGraph(qubits or nodes, np.zeros((0, 2), np.int64))),
            hardware=store_hardware(chip),
            number=1,
            chains=qubits and chip.qubits[:qubits, None].tolist(),
            reason="" if qubits else "minorminer found none",
            timeout=1,
            seconds=1,
        )
        point, _ = ScalingPoint.objects.get_or_create_from_parameters(
            nodes=nodes,
            accuracy=1,
            encoding="published",
            family="pegasus",
            seed=1,
            logical_qubits=10 * nodes,
            couplings=nodes,
            embedding=embedding,
        )
        study.points.add(point)


def rows_of(client, figure, kind):
    """Download a figure of the scaling page as CSV, and return its rows of one kind."""
    text = client.get(f"/scaling/?csv={figure}").content.decode("utf-8-sig")
    return [row for row in csv.DictReader(io.StringIO(text)) if row["kind"] == kind]


@pytest.mark.django_db
def test_three_points_are_not_extrapolated_and_a_failed_search_is_drawn(admin_client):
    study_with({3: 290, 4: 790, 5: 2385, 6: None})
    page = admin_client.get("/scaling/")
    assert rows_of(admin_client, "physical-qubits", "extrapolated") == []
    assert rows_of(admin_client, "mean-chain", "extrapolated") == []
    assert "no fit: 3 of the 4 points needed" in text_of(page)
    [failed] = [one for one in figure_on(page, "physical-qubits") if "none found" in one["name"]]
    assert failed["x"] == [6]
    assert failed["y"] == [5640]


@pytest.mark.django_db
def test_a_fit_is_extrapolated_only_as_far_as_it_is_known(admin_client):
    study_with({3: 100, 4: 260, 5: 440, 6: 860})
    rows = rows_of(admin_client, "physical-qubits", "extrapolated")
    assert rows[0]["nodes"] == "7"
    assert int(rows[-1]["nodes"]) < 16
    assert max(float(row["95 % to"]) / float(row["physical qubits"]) for row in rows) <= 2
    assert "not known" in text_of(admin_client.get("/scaling/"))


@pytest.mark.django_db
def test_the_study_resumes_and_does_not_search_what_is_too_large(qnet, inline_workers):
    options = ("--accuracy", 3, "--encoding", "compact", "--hardware", "pegasus", "--json")
    qnet("scaling", "--nodes", "5-6", *options)
    jobs = Job.objects.order_by("pk").values_list("pk", "attempt", "ended")
    after_first_run = list(jobs.all())
    [series] = qnet("scaling", "--nodes", "5-7,16", *options).json["series"]
    assert [point["nodes"] for point in series["measured"] if point["embedding"] is None] == [16]
    assert series["extrapolated"] == []
    assert "points needed" in series["no_fit"]["physical_qubits"]
    assert ScalingPoint.objects.count() == 4
    assert list(jobs.all()[:2]) == after_first_run, "the first two points must not run again"


def test_sizes_beyond_the_grid_are_refused(qnet):
    assert qnet("scaling", "--nodes", "2-5").status == 2
