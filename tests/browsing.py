"""Driving the pages in Chromium."""

from contextlib import contextmanager

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.apnea_web.cast import PASSWORD

PATIENCE_MS = 60_000
# How Chromium and htmx log a refusal or a lost connection, which tests bring about.
_FAILED_REQUEST_MESSAGES = (
    "Failed to load resource",
    "Response Status Error",
    "htmx:afterRequest",
    "htmx:send",
)


@contextmanager
def watched_page(browser, base_url):
    """A page that fails its test on a script error, a CSP violation or a call to another host."""
    expect.set_options(timeout=PATIENCE_MS)
    context = browser.new_context(base_url=base_url, viewport={"width": 1440, "height": 900})
    context.set_default_timeout(PATIENCE_MS)
    faults = []

    def check_request(request):
        if not request.url.startswith((f"{base_url}/", "data:", "blob:")):
            faults.append(f"Request to {request.url}")

    def check_console(message):
        # A script can log an error instead of throwing it.
        if message.type == "error" and not message.text.startswith(_FAILED_REQUEST_MESSAGES):
            faults.append(message.text)

    context.on("request", check_request)
    context.on("console", check_console)
    context.on("weberror", lambda error: faults.append(str(error.error)))
    try:
        yield context.new_page()
    finally:
        context.close()
    assert faults == [], faults


def sign_in(page, username, password=PASSWORD):
    page.goto("/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("heading", name="Worklist", exact=True)).to_be_visible()


def open_study(page, study, username="physician"):
    sign_in(page, username)
    page.goto(f"/studies/{study.pk}/")
    expect(page.locator("#window")).to_have_attribute("aria-busy", "false")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def assert_accessible(page):
    violations = Axe().run(page).response["violations"]
    serious = [
        (found["id"], [node["html"] for node in found["nodes"]])
        for found in violations
        if found["impact"] in ("serious", "critical")
    ]
    assert serious == []
