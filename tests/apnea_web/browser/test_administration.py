"""From the one-time link to a colleague's account, and the end of an idle session."""

import time
from types import SimpleNamespace

from playwright.sync_api import expect

from apnea_web.accounts import idle
from apnea_web.accounts.first_run import setup_path
from apnea_web.accounts.tokens import user_for_token
from tests.apnea_web.cast import PASSWORD
from tests.browsing import assert_accessible, sign_in


def fill_account(page, username):
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Confirm password").fill(PASSWORD)
    assert_accessible(page)


def test_a_clinic_is_set_up(page):
    page.goto(setup_path())
    fill_account(page, "first")
    page.get_by_role("button", name="Create administrator").click()
    expect(page.get_by_text("No nights yet")).to_be_visible()
    assert_accessible(page)

    page.get_by_role("link", name="Administration").click()
    page.get_by_role("link", name="Add user").click()
    fill_account(page, "doctor")
    page.get_by_label("Role").select_option("physician")
    page.get_by_role("button", name="Save user").click()
    expect(page.get_by_text("doctor can now sign in")).to_be_visible()
    assert_accessible(page)

    page.get_by_role("link", name="API tokens").click()
    page.get_by_label("Name").fill("Importer")
    page.get_by_role("button", name="Create token").click()
    secret = page.locator(".secret").inner_text()
    assert user_for_token(secret).username == "first"
    assert_accessible(page)
    page.get_by_role("button", name="Revoke Importer").click()
    expect(page.get_by_text("The token is revoked")).to_be_visible()

    page.get_by_role("link", name="Clinic settings").click()
    page.get_by_label("Clinic name").fill("Test Clinic")
    assert_accessible(page)
    page.get_by_role("button", name="Save settings").click()

    page.get_by_role("link", name="Audit log").click()
    page.get_by_label("Search").fill("revoked")
    expect(page.locator("tbody tr")).to_have_count(1)
    assert_accessible(page)

    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_text("Test Clinic")).to_be_visible()
    assert_accessible(page)
    sign_in(page, "doctor")
    expect(page.get_by_role("link", name="Administration")).to_have_count(0)


def test_an_idle_page_warns_then_leaves(page, technician, patient, monkeypatch):
    clock = SimpleNamespace(now=time.time())
    monkeypatch.setattr(idle, "time", SimpleNamespace(time=lambda: clock.now))

    def wait(seconds):
        clock.now += seconds
        page.clock.fast_forward(1000 * seconds)

    page.clock.install()
    sign_in(page, "technician")
    page.goto(f"/patients/{patient.pk}/")
    wait(29 * 60 + 10)
    expect(page.get_by_text("about to end")).to_be_visible()
    with page.expect_response(lambda response: response.request.method == "POST") as renewal:
        page.keyboard.press("Shift")
    assert renewal.value.json() == {"remaining_s": 30 * 60}
    expect(page.get_by_text("about to end")).to_be_hidden()

    wait(31 * 60)
    expect(page.get_by_text("signed out because the session was idle")).to_be_visible()
    expect(page).to_have_url(f"/sign-in/?next=%2Fpatients%2F{patient.pk}%2F")


def test_an_idle_page_leaves_without_the_server_too(page, technician, patient):
    sign_in(page, "technician")
    page.clock.install()
    page.goto(f"/patients/{patient.pk}/")
    page.route("**/session/", lambda route: route.abort())
    page.route(lambda url: "/sign-in/" in url, lambda route: route.abort())
    expect(page.get_by_role("heading", name="Testpatient")).to_be_visible()
    page.clock.fast_forward("31:00")
    expect(page.get_by_role("heading", name="Testpatient")).to_be_hidden()
