"""A study's page, its files, and the comparison of two studies."""

import csv
import io
import json
import re

import numpy as np
import pandas
import pytest

from annealing.core.settings.sampling import Sampling
from annealing.models import Sample, Study, Submission
from annealing.services.submissions import Request, submit
from experimentdb.pages.figures import log_axis
from experimentdb.services.curation import publish
from networks.core.generated.grid import grid
from networks.services.scenarios import store_scenario
from qubo.core.gaps import gap_edge, gap_histogram
from qubo.core.registry import Formulation
from qubo.services.qubos import store_qubo
from tests.support import drawing_on, figure_on, line, text_of

pytestmark = pytest.mark.django_db
SMALL = line(("A", "C", 60), ("B", "C", 30))


def study_of(name, penalties, scenario=SMALL, encoding="published", accuracy=1, schedule="20"):
    study = Study.objects.create(name=name)
    for penalty in penalties:
        qubo = store_qubo(store_scenario(scenario), Formulation(encoding, accuracy, penalty))
        study.submissions.add(submit(Request(qubo, Sampling("sa", schedule, 200)), None))
    return study


def download(client, address):
    reply = client.get(address)
    return b"".join(reply.streaming_content) if reply.streaming else reply.content


def numbers(client, address):
    return list(csv.DictReader(io.StringIO(download(client, address).decode("utf-8-sig"))))


def published(study):
    publish(Study.objects.filter(pk=study.pk), "CC0-1.0", "")
    return study


def test_the_page_opens_with_what_was_run_and_the_answer(admin_client):
    study = study_of("s", [0.1, 8])
    page = text_of(admin_client.get(study.get_absolute_url()))
    opening, _, _ = page.partition("All settings")
    assert "Encoding the paper's encoding Accuracy a 1" in opening
    assert "400 reads in 2 submissions" in opening
    assert "The best setting is p = 8 (classical simulated annealing). more than chance" in opening


def test_no_setting_is_dropped_from_the_ranking(admin_client):
    study = study_of("s", range(1, 16))
    assert len(admin_client.get(study.get_absolute_url()).context["best"].rows) == 15
    rows = numbers(admin_client, f"{study.get_absolute_url()}?csv=settings")
    rates = [float(row["Feasible per million"]) for row in rows]
    stored = study.submissions.values_list("feasible_reads", flat=True)
    assert rates == pytest.approx(sorted((5000 * hits for hits in stored), reverse=True))


@pytest.mark.parametrize("goal", ["cost", "time", "none of them"])
def test_every_goal_gives_an_answer(admin_client, goal):
    study_of("s", [4, 8])
    study_of("t", [4], grid(3))
    assert "The best setting is" in text_of(admin_client.get(f"/results/?goal={goal}"))


def test_the_parameter_table_comes_as_csv_and_latex(admin_client):
    study = study_of("s", [0.1, 8])
    hits = study.submissions.get(qubo__qubo_class__penalty=8).feasible_reads
    rows = numbers(admin_client, f"{study.get_absolute_url()}?csv=table-sa")
    assert [(row["penalty"], row["feasible reads"]) for row in rows] == [
        ("0.1", "0"),
        ("8", str(hits)),
    ]
    latex = admin_client.get(f"{study.get_absolute_url()}?tex=table-sa").text
    assert (
        rf"20 & 0 / 200 & \cellcolor[HTML]{{FDE725}}\textcolor[HTML]{{000000}}{{{hits} / 200}} \\"
        in latex
    )


def test_the_feasible_bars_carry_their_counts(admin_client):
    study = study_of("s", [8], grid(3))
    layout = drawing_on(admin_client.get(study.get_absolute_url()), "costs-sa")["layout"]
    counts = {str(note["x"]): note["text"] for note in layout["annotations"] if "yref" not in note}
    stored = study.submissions.get().reads_by_cost
    assert counts == {cost: str(reads) for cost, reads in stored.items()} != {}


def test_energy_bins_begin_at_the_optimum_and_hold_the_samples(admin_client):
    study = study_of("s", [None], grid(6), "compact", accuracy=4, schedule="1")
    optimum = study.submissions.get().reference.cost
    rows = numbers(admin_client, f"{study.get_absolute_url()}?csv=energies")
    for row in rows:
        low, high = float(row["energy from"]), float(row["energy to"])
        assert not low < optimum < high
        if "random bits" not in row["samples"]:
            inside = Sample.objects.filter(energy__gte=low - 1e-6, energy__lt=high - 1e-6)
            reads = sum(inside.values_list("occurrences", flat=True))
            assert float(row["reads (%)"]) == pytest.approx(reads / 2)
    assert len(rows) > 5


def test_an_energy_just_below_the_reference_is_not_counted_with_it():
    counted = gap_histogram(np.array([6.75, 7 - 1e-9, 7, 7.5, 8]), reference=7)
    assert counted == {"first": -1, "counts": [1, 3, 1]}
    assert [gap_edge(k) for k in (-1, 0, 1)] == [-1, 0, 1]


def test_logarithmic_ticks_are_written_in_full():
    assert log_axis("", [0.004, 0.03])["ticktext"] == ["0.002", "0.005", "0.01", "0.02", "0.05"]
    assert log_axis("", [30, 40_000])["ticktext"][-2:] == ["10,000", "100,000"]


def test_two_studies_are_drawn_on_shared_axes(admin_client):
    first, second = study_of("one", [4, 8]), study_of("two", [8, 16])
    page = admin_client.get(f"/studies/compare/?a={first.pk}&b={second.pk}")
    for name in ("energies", "costs", "repaired", "settings"):
        assert [trace["name"][:3] for trace in figure_on(page, name)] == ["one", "two"]
    assert len(drawing_on(page, "settings")["layout"]["yaxis"]["ticktext"]) == 3
    assert numbers(admin_client, f"/studies/compare/?a={first.pk}&csv=a-costs-sa")


def test_studies_of_different_networks_are_compared_from_their_references(admin_client):
    study_of("one", [8])
    study_of("two", [8], grid(3))
    page = admin_client.get("/studies/compare/")
    assert "cannot be compared directly" in text_of(page)
    assert (
        "above each one's reference"
        in drawing_on(page, "costs")["layout"]["xaxis"]["title"]["text"]
    )


@pytest.mark.parametrize(
    ("suffix", "read"), [("csv", pandas.read_csv), ("parquet", pandas.read_parquet)]
)
def test_downloads_say_what_was_run(client, suffix, read):
    study = published(study_of('Köln, "None"; x', [8]))
    Study.objects.create(name="secret").submissions.add(*study.submissions.all())
    frame = read(io.BytesIO(download(client, f"/api/v1/samples.{suffix}")))
    assert list(frame.columns[10:]) == [
        *("sampler", "quantum", "presolved", "copy"),
        *("study", "network", "encoding", "penalty", "schedule"),
    ]
    assert set(frame.study) == {study.name}
    first = frame.iloc[0]
    assert (first.network, first.encoding, first.penalty) == ("line", "published", 8)
    assert str(first.schedule) == "20"
    assert frame.occurrences.sum() == 200


def test_a_name_in_a_download_is_no_formula(admin_client):
    study_of("=1+1", [8])
    assert {row["study"] for row in numbers(admin_client, "/api/v1/samples.csv")} == {"'=1+1"}


def test_a_public_study_can_be_cited(client):
    study = study_of("50% of } </script>", [8])
    Study.objects.update(authors="Example, A.; Sample, B.")
    published(study).refresh_from_db()
    page = client.get(study.get_absolute_url())
    assert "Cite this" in text_of(page)
    dataset = json.loads(re.search(r'application/ld\+json">(.*?)</script>', page.text)[1])
    assert dataset["@type"] == "Dataset"
    assert dataset["name"] == study.name
    assert dataset["datePublished"] == study.first_published.date().isoformat()
    for one in dataset["distribution"]:
        assert client.get(one["contentUrl"]).status_code == 200
    bibtex = client.get(f"{study.get_absolute_url()}?bibtex").text
    assert "author = {Example, A. and Sample, B.}" in bibtex
    assert r"50\% of" in bibtex
    assert bibtex.count("{") == bibtex.count("}")


def test_a_private_study_has_no_citation(admin_client):
    page = admin_client.get(study_of("s", [8]).get_absolute_url())
    assert "Cite this" not in page.text
    assert "ld+json" not in page.text


def test_submissions_can_be_searched_and_sorted(admin_client):
    study_of("s", [2, 8, 4])
    study_of("t", [16], grid(3))
    listed = (
        admin_client.get("/submissions/?q=LINE+simulated&sort=-penalty").context["listing"].page
    )
    assert [row.penalty for row in listed] == [8, 4, 2]
    assert Submission.objects.count() == 4
