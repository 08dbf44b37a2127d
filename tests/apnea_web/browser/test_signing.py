"""From the queue to a signed report, and its amendment."""

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from analysis.events import Event
from apnea_web.studies.models import Study
from tests.analysis.scoring.nights import minutes
from tests.browsing import assert_accessible, button, open_study, sign_in
from tests.pdfs import pdf_text

pytestmark = pytest.mark.usefixtures("physician")
_COUNT_ACTIONS = """
for (const kind of ["pointerdown", "keydown"]) {
  const count = () => { sessionStorage.actions = Number(sessionStorage.actions ?? 0) + 1; };
  addEventListener(kind, count, true);
}"""


def test_from_the_queue_to_a_signed_report_in_four_actions(page, scripted, technician):
    first, second = (scripted(minutes(400, 0.9)) for _ in range(2))
    for study in (first, second):
        Study.objects.filter(pk=study.pk).update(
            ready_at=timezone.now(), ready_by=technician, ready_note="Slept badly."
        )
    sign_in(page, "physician")
    page.add_init_script(_COUNT_ACTIONS)
    page.goto("/?status=ready")

    page.locator(f"a[href='/studies/{first.pk}/']").first.click()
    expect(page.locator("#window")).to_have_attribute("aria-busy", "false")
    expect(page.get_by_text("Slept badly.")).to_be_in_viewport()
    page.keyboard.press("s")
    expect(page.get_by_alt_text("Page 1 of the report")).to_be_in_viewport()
    page.get_by_role("button", name="agree with the findings").click()
    button(page, "Sign and next").click()

    expect(page).to_have_url(f"/studies/{second.pk}/")
    report = first.reports.get()
    assert (report.conclusion, report.interpretation[:15]) == ("apnea", "I have reviewed")
    assert page.evaluate("sessionStorage.actions") == "4"


def test_signing_against_the_findings_and_amending(page, scripted):
    study = scripted(events=[Event("pause", 600, 604.5)])
    open_study(page, study)
    page.get_by_role("link", name="Sign report").click()
    confirmation = page.get_by_label("I sign against the findings")
    front = page.get_by_alt_text("Page 1 of the report")
    before = front.get_attribute("src")
    expect(confirmation).to_be_hidden()
    page.get_by_label("Interpretation").fill("<b>Cyclic</b> all night.")
    page.get_by_role("radio", name="Inconclusive").check()
    confirmation.check()
    page.get_by_role("radio", name="Sleep apnea likely").check()
    expect(confirmation).not_to_be_checked()
    expect(front).not_to_have_attribute("src", before)
    assert_accessible(page)
    button(page, "Sign").click()
    assert not study.reports.exists()
    confirmation.check()
    button(page, "Sign").click()
    assert not study.reports.exists()
    page.get_by_label("I have read").check()
    button(page, "Sign").click()

    expect(page.get_by_text("<b>Cyclic</b> all night.")).to_be_visible()
    expect(page.locator("#verdict h2")).to_have_text("Sleep apnea likely")
    expect(page.locator("#verdict")).to_contain_text("Automatic result: Moderate or severe")
    expect(button(page, "Mark normal")).to_be_hidden()
    with page.expect_download() as download:
        page.get_by_role("link", name="Export PDF").click()
    assert "Final report" in pdf_text(download.value.path().read_bytes())

    page.get_by_role("link", name="Amend").click()
    page.get_by_label("Reason for the amendment").fill("Wrong lights-off.")
    assert_accessible(page)
    button(page, "Start the amendment").click()
    expect(page.get_by_role("link", name="Version 1 (PDF)")).to_be_visible()
    expect(button(page, "Mark normal")).to_be_visible()
    expect(page.locator("#verdict h2")).to_have_text("Sleep apnea likely")
    page.get_by_text("Cancel the amendment").click()
    button(page, "Undo the changes and cancel").click()
    expect(page.get_by_role("link", name="Amend", exact=True)).to_be_visible()
