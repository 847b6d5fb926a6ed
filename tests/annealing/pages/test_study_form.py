"""The form that starts or extends a study does what was typed, or asks."""

import pytest

from annealing.core.settings.parameters import AXES
from annealing.forms.studies import StudyForm
from annealing.models import Study

pytestmark = pytest.mark.django_db
NEW = {"name": "s", "network": "grid:3", "sampler": "sa", "encoding": "published", "qpu_budget": 1}


def cells_of(response):
    form = response.context["form"]
    assert form.errors == {}
    return form.proposal.design.cells


def value_in(cell, key):
    value = getattr(cell.sampling, key, None)
    return str(getattr(cell.formulation, key) if value is None else value).removesuffix(".0")


@pytest.mark.parametrize(
    ("key", "typed", "meant"),
    [
        ("reads", "1,500", ["1500"]),
        ("reads", "1,000,000", ["1000000"]),
        ("reads", "1.000", ["1000"]),
        ("reads", "1 500", ["1500"]),
        ("reads", "1,500, 20", ["1500", "20"]),
        ("reads", "1, 500", ["1", "500"]),
        ("reads", "10,20", ["10", "20"]),
        ("penalty", "1,000", ["1000"]),
        ("penalty", "1,4,16", ["1", "4", "16"]),
        ("penalty", "0.5; 2", ["0.5", "2"]),
        ("penalty", "2,05", ["2.05"]),
        ("penalty", "4,auto", ["4", "None"]),
        ("accuracy", "1,3", ["1", "3"]),
        ("schedule", "1,000", ["1000"]),
        ("schedule", "20, 100@0.35+20", ["20", "100@0.35+20"]),
        ("schedule", "20,100,500", ["20", "100", "500"]),
    ],
)
def test_a_field_means_what_was_typed(admin_client, key, typed, meant):
    cells = cells_of(admin_client.post("/studies/new/", NEW | {key: typed}))
    assert [value_in(cell, key) for cell in cells] == meant


def test_a_decimal_comma_is_no_list(admin_client):
    cells = cells_of(
        admin_client.post("/studies/new/", NEW | {"sampler": "emulator", "noise": "0,01"})
    )
    assert [cell.sampling.noise for cell in cells] == [0.01]


@pytest.mark.parametrize(
    ("key", "typed", "advice"),
    [
        ("penalty", "1,5", "'1.5' or as '1, 5'"),
        ("schedule", "1,500", "'1500' or as '1, 500'"),
        ("reads", "100,200", "'100200' or as '100, 200'"),
        ("schedule", "100@0.35+20,5", "decimals with a point"),
        ("seed", "1,500", "'1500' or as '1, 500'"),
    ],
)
def test_what_has_two_meanings_is_refused_with_both(admin_client, key, typed, advice):
    form = admin_client.post("/studies/new/", NEW | {key: typed, "launch": ""}).context["form"]
    assert advice in form.errors[key][0]


def test_the_form_has_every_axis():
    assert set(AXES) <= set(StudyForm.base_fields)


@pytest.fixture
def extend_paper(admin_client):
    """Posts the form of the paper's study, at a hundredth of its reads, with some fields changed."""
    address = admin_client.post("/studies/paper/").url + "extend/"
    shown = admin_client.get(address).context["form"].initial
    return lambda **changes: admin_client.post(address, shown | changes)


def test_extending_the_papers_study_runs_what_was_entered(extend_paper):
    response = extend_paper(penalty="32", schedule="200", reads="70")
    entered = {
        (c.formulation.penalty, str(c.sampling.schedule), c.sampling.reads)
        for c in cells_of(response)
    }
    assert entered == {(32, "200", 70)}
    assert response.context["proposal"].estimate.reads == 70 * 10


def test_one_changed_field_holds_for_every_cell_and_leaves_the_others(extend_paper):
    cells = [cell for cell in cells_of(extend_paper(penalty="32")) if cell.placement.number == 1]
    assert {cell.formulation.penalty for cell in cells} == {32}
    assert sorted((str(cell.sampling.schedule), cell.sampling.reads) for cell in cells) == [
        ("1", 600),
        ("100", 99),
        ("1000", 17),
        ("100@0.35+20", 50),
        ("100@0.5+20", 60),
        ("50", 117),
        ("500", 30),
    ]


def test_an_unchanged_form_adds_nothing_to_the_papers_study(extend_paper):
    assert extend_paper().context["proposal"].estimate.submissions == 0


def test_a_list_of_one_embedding_does_not_become_a_count(admin_client):
    document = NEW | {"embeddings": [3], "reads": 5}
    pk = admin_client.post("/api/v1/studies/", document, "application/json").json()["id"]
    shown = admin_client.get(f"/studies/{pk}/extend/").context["form"].initial
    cells = cells_of(admin_client.post(f"/studies/{pk}/extend/", shown | {"reads": "9"}))
    assert [(cell.placement.number, cell.sampling.reads) for cell in cells] == [(3, 9)]


def test_a_study_of_a_network_file_extends_on_its_stored_scenario(
    admin_client, qnet, write, inline_workers
):
    write("A,B,100\nB,C,100\n", "links.csv")
    text = 'network = "links.csv"\ntraffic = "normal"\nencoding = "published"\nsampler = "sa"\nreads = 5'
    address = f"/studies/{qnet('study', write(text, 'study.toml'), '--json').json['id']}/extend/"
    shown = admin_client.get(address).context["form"].initial
    assert shown["network"].startswith("scenario:")
    assert (
        admin_client.post(address, shown | {"reads": "8"}).context["proposal"].estimate.reads == 3
    )


def test_a_study_without_a_design_is_extended_from_its_results(admin_client, inline_workers, drain):
    asked = {"sampler": ["sa", "emulator"], "accuracy": "1", "penalty": "2, 4", "schedule": "20"}
    asked |= {"reads": "6", "embeddings": "2", "chain_strength": "3"}
    admin_client.post("/studies/new/", NEW | asked | {"launch": ""})
    drain()
    Study.objects.update(designs=[])
    address = f"/studies/{Study.objects.get().pk}/extend/"
    shown = admin_client.get(address).context["form"].initial
    assert sorted(shown["sampler"]) == ["emulator", "sa"]
    assert shown["penalty"] == "2, 4"
    proposal = admin_client.post(address, shown).context["proposal"]
    assert len(proposal.design.cells) == 8
    assert proposal.estimate.submissions == 0
