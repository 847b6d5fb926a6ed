"""experimentdb names nothing of the apps above it: the settings tell it what it shows."""

import re

import pytest
from django.apps import apps

from experimentdb.core.machine import library_versions
from experimentdb.core.terms import Terms
from experimentdb.forms import kept_terms
from tests.support import ROOT, text_of

WORDS_FROM_ABOVE = re.compile(
    r"anneal|qubo|qpu|network|scenario|sampler|\bstud(y|ies)|dwave|minorminer|qnet_site", re.I
)


def test_its_source_has_no_word_of_the_apps_above():
    files = [*ROOT.glob("experimentdb/**/*.py"), *ROOT.glob("templates/experimentdb/*.html")]
    offenders = [
        file.name
        for file in files
        if file.parent.name != "migrations" and WORDS_FROM_ABOVE.search(file.read_text())
    ]
    assert offenders == []


def test_the_versions_are_those_of_the_libraries_in_the_settings(settings):
    assert list(library_versions()) == ["python", *settings.QNET_LIBRARIES]


def test_other_libraries_can_be_named(settings):
    config = apps.get_app_config("experimentdb")
    usual = settings.QNET_LIBRARIES
    settings.QNET_LIBRARIES = ("django",)
    try:
        config.ready()
        assert list(library_versions()) == ["python", "django"]
    finally:
        settings.QNET_LIBRARIES = usual
        config.ready()


def test_the_settings_say_what_source_data_is_called(settings):
    settings.QNET_SOURCE_NOUN = "lattice"
    assert kept_terms([Terms("MIT", "")]) == "Lattice data stays under: MIT."


@pytest.mark.django_db
def test_the_data_pages_take_their_code_from_the_settings(client, settings):
    assert "samples.csv?feasible=true&counted=true" in text_of(client.get("/schema/"))
    settings.QNET_EXAMPLE_DOWNLOAD = ("work", "jobs", "state=done")
    settings.QNET_SETUP_CODE = "start_up()"
    download = 'work = pandas.read_csv("http://testserver/jobs/?state=done")'
    assert download in text_of(client.get("/schema/"))
    assert "start_up() from experimentdb.models import Job" in text_of(client.get("/schema/job/"))
