"""The account service, and the command and the page that call it."""

import re
from importlib import import_module

import pytest
from django.apps import apps
from django.contrib.admin.models import ADDITION, LogEntry
from django.contrib.auth.models import User
from django.core.cache import cache
from django.test import Client
from rest_framework.authtoken.models import TokenProxy

from annealing.permissions import USE_QPU
from experimentdb.services import accounts
from experimentdb.services.curation import publish
from networks.core.generated.grid import grid
from networks.models import Scenario
from networks.services.scenarios import store_scenario
from tests.support import text_of

pytestmark = pytest.mark.django_db


def test_a_user_is_made_only_once():
    user, is_new = accounts.get_or_create_user("ada")
    assert is_new
    assert not user.has_usable_password()
    assert accounts.get_or_create_user("ada") == (user, False)


def test_the_name_admin_goes_to_the_administrator():
    user, _ = accounts.get_or_create_user("admin")
    assert user.is_superuser


def test_an_invalid_name_stores_nothing(qnet):
    run = qnet("user", "two words")
    assert run.status == 2
    assert "NAME" in run.err
    assert not User.objects.exists()


def test_the_command_changes_only_the_rights_that_it_is_given(qnet):
    qnet("user", "ada", "--curator", "--qpu")
    assert User.objects.get(username="ada").has_perm(USE_QPU.name)
    qnet("user", "ada", "--no-qpu")
    ada = User.objects.get(username="ada")
    assert ada.is_staff
    assert not ada.has_perm(USE_QPU.name)


def test_setting_a_password_keeps_the_user_logged_in(client):
    user, _ = accounts.get_or_create_user("ada")
    client.force_login(user)
    password = "seven green fibres"
    client.post("/account/", {"new_password1": password, "new_password2": password})
    user.refresh_from_db()
    assert user.check_password(password)
    assert client.get("/account/").status_code == 200


def works(key):
    return (
        Client().get("/api/v1/jobs/", headers={"Authorization": f"Token {key}"}).status_code == 200
    )


def test_reloading_the_account_page_keeps_the_token_and_hides_it(admin_client):
    made = admin_client.post("/account/", {"token": ""}, follow=True)
    assert made.request["REQUEST_METHOD"] == "GET"  # This is what a reload repeats.
    key = re.search(r"Token (\w{40})", made.text)[1]
    reloaded = admin_client.get("/account/")
    assert key not in reloaded.text
    assert f"ends in {key[-4:]}" in text_of(reloaded)
    assert works(key)


def test_the_admin_revokes_a_token_and_never_shows_it(admin_client):
    ada = User.objects.create_user("ada")
    key = accounts.new_token(ada)
    lists = re.findall(r'href="(/admin/\w+/\w+/)"', admin_client.get("/admin/").text)
    assert "/admin/auth/user/" in lists
    for url in (*lists, f"/admin/auth/user/{ada.pk}/change/", f"/admin/auth/user/{ada.pk}/delete/"):
        assert key not in admin_client.get(url).text, url
    assert works(key)
    admin_client.post("/admin/auth/user/", {"action": "revoke_tokens", "_selected_action": ada.pk})
    assert not works(key)


def test_an_upgrade_takes_tokens_out_of_the_log(admin_client, admin_user):
    key = accounts.new_token(admin_user)
    LogEntry.objects.log_actions(admin_user.pk, TokenProxy.objects.all(), ADDITION)
    assert key in admin_client.get("/admin/admin/logentry/").text
    import_module("experimentdb.migrations.0005_forget_logged_tokens").forget_keys(apps, None)
    assert key not in admin_client.get("/admin/admin/logentry/").text


@pytest.mark.parametrize("from_the_list", [False, True])
def test_deleting_a_curator_keeps_their_records_and_their_log(admin_client, from_the_list):
    ada = User.objects.create_user("ada", is_staff=True)
    store_scenario(grid(3), ada)
    publish(Scenario.objects.all(), "CC0-1.0", "", ada)
    if from_the_list:
        chosen = {"action": "delete_selected", "_selected_action": ada.pk, "post": "yes"}
        admin_client.post("/admin/auth/user/", chosen)
    else:
        admin_client.post(f"/admin/auth/user/{ada.pk}/delete/", {"post": "yes"})
    assert not User.objects.filter(username="ada").exists()
    assert Scenario.objects.get().published
    entry = LogEntry.objects.get(change_message="Published under CC0-1.0.")
    assert entry.user.username == "ada (deleted)"
    assert not entry.user.is_active
    assert "ada (deleted)" not in admin_client.get("/admin/auth/user/").text


@pytest.mark.parametrize(
    ("accepted", "answered"),
    [("text/html,application/xml;q=0.9,*/*;q=0.8", "text/html"), ("*/*", "application/json")],
)
def test_a_rate_limit_answers_in_the_form_that_is_asked_for(client, settings, accepted, answered):
    settings.QNET_RATE_LIMIT = 120  # This allows one login per minute.
    cache.clear()
    replies = [client.post("/login/", headers={"Accept": accepted}) for _ in range(3)]
    refusal = next(reply for reply in replies if reply.status_code == 429)
    assert refusal["Content-Type"].startswith(answered)
    assert f"Try again in {refusal['Retry-After']} s" in refusal.text
