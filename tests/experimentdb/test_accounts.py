"""The account service, and the command and the page that call it."""

import pytest
from django.contrib.auth.models import User

from annealing.permissions import USE_QPU
from experimentdb import accounts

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
