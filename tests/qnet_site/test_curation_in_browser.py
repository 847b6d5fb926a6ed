"""A curator's pages, in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.qnet_site.browser import visit

pytestmark = pytest.mark.slow
STUDY = 'name = "s"\nnetwork = "grid:3"\nencoding = "published"\nsampler = "sa"\nreads = 50\n'


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with visit(tmp_path_factory.mktemp("curation")) as opened:
        yield opened


def test_a_reload_neither_revokes_nor_shows_the_new_token(browser):
    page = browser.page
    page.goto(f"{browser.base}account/")
    browser.press("Make a new token")
    key = page.locator("pre").inner_text().split()[-1]
    page.reload()
    expect(page.locator("main")).not_to_contain_text(key)
    assert browser.site.value("SELECT key FROM authtoken_token") == key


def test_an_extended_study_is_published_again_on_its_own_terms(browser, write):
    page = browser.page
    browser.site.run("study", write(f"{STUDY}penalty = [2]", "s.toml"), "--json")
    page.goto(f"{browser.base}studies/1/")
    page.get_by_text("Publish", exact=True).click()
    page.get_by_label("Licence").fill("ODbL-1.0")
    page.get_by_label("Citation").fill("Our paper.")
    browser.press("Publish to everyone")

    extension = f'{STUDY}penalty = [2, 4]\ndescription = "With a second penalty"'
    browser.site.run("study", write(extension, "s.toml"), "--json")
    page.reload()
    expect(page.locator(".record h2")).to_contain_text("partly public")
    page.get_by_text("Publish again", exact=True).click()
    browser.press("Publish to everyone")
    expect(page.locator(".record h2")).not_to_contain_text("partly")
    terms = browser.site.rows("SELECT published, licence, citation FROM annealing_submission")
    assert terms == [(True, "ODbL-1.0", "Our paper.")] * 2


def test_too_many_logins_get_a_page(browser):
    stranger = browser.page.context.browser.new_page()
    for _ in range(21):  # Ten are allowed in a minute, and a new minute may begin meanwhile.
        stranger.goto(f"{browser.base}login/")
        stranger.get_by_label("Username").fill("nobody")
        stranger.get_by_label("Password").fill("wrong")
        with stranger.expect_navigation() as answer:
            stranger.get_by_role("button", name="Log in").click()
        if answer.value.status == 429:
            break
    expect(stranger.get_by_role("heading")).to_have_text("Please wait", timeout=5000)
