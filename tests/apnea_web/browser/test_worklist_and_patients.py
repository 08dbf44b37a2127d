"""Finding a night, following a patient, and putting right a misfiled study."""

from datetime import date

from playwright.sync_api import expect

from apnea_web.patients.models import Patient
from apnea_web.studies.models import Analysis, Study
from apnea_web.studies.outcome import store_verdict
from apnea_web.studies.verdict import Verdict
from tests.apnea_web.patients.records import add_patient, add_study
from tests.apnea_web.studies.results import decided
from tests.browsing import assert_accessible, sign_in


def test_the_worklist_is_searched_sorted_paged_and_live(page, technician, patient):
    for ahi in range(26):
        add_study(patient, technician, decision="apnea", ahi=20 + ahi)
    running = add_study(add_patient(), technician, "running")
    sign_in(page, "technician")
    rows = page.locator("tbody tr")
    expect(rows.first).to_contain_text("Analysing")
    assert_accessible(page)

    rows.first.get_by_role("link").focus()
    store_verdict(running, Verdict.of(decided("normal")))
    Analysis.objects.filter(study=running).update(status="done")
    expect(rows.first).to_contain_text("Normal")
    expect(rows.first.get_by_role("link")).to_be_focused()

    page.get_by_role("button", name="Next").click()
    expect(rows).to_have_count(2)
    page.get_by_role("button", name="AHI estimate").click()
    expect(rows.first).to_contain_text("about 45")
    page.get_by_label("Search").fill("sampleton")
    expect(rows).to_have_count(1)
    page.get_by_label("Finding").select_option("apnea")
    expect(page.get_by_text("No study matches")).to_be_visible()
    assert_accessible(page)
    expect(page).to_have_url("/?finding=apnea&sort=-ahi")

    page.context.set_offline(True)
    page.get_by_label("Search").press("Enter")
    expect(page.get_by_text("may be out of date")).to_be_visible()


def test_a_patient_is_added_given_a_study_and_erased(page, administrator, patient):
    figures = {"decision": "apnea", "ahi": 31, "ahi_low": 19, "ahi_high": 47}
    study = add_study(patient, administrator, recorded_on=date(2026, 3, 2), **figures)
    sign_in(page, "administrator")
    page.get_by_role("link", name="Add patient").click()
    page.get_by_label("Record number").fill("T-900")
    page.get_by_label("Family name").fill("<i>Newtest</i>")
    page.get_by_label("Birth date").fill("1955-01-31")
    page.get_by_label("Heart failure").check()
    assert_accessible(page)
    page.get_by_role("button", name="Save patient").click()
    expect(page.get_by_role("heading", name="<i>Newtest</i>")).to_be_visible()

    page.goto(f"/patients/move/{study.pk}/")
    page.get_by_label("Move to patient").select_option(index=1)
    expect(page.get_by_text("Heart failure (adds a caution)")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Move study").click()

    page.get_by_role("link", name="Patients", exact=True).click()
    page.get_by_label("Search").fill("t-900")
    expect(page.locator("tbody tr")).to_have_count(1)
    assert_accessible(page)
    page.get_by_role("link", name="Newtest").click()
    expect(page.locator("#trend .scatterlayer .point")).to_have_count(1)
    assert_accessible(page)

    page.get_by_role("link", name="Erase patient").click()
    page.get_by_label("Type the record number").fill("T-900")
    assert_accessible(page)
    page.get_by_role("button", name="Erase patient").click()
    expect(page.get_by_text("The patient is erased")).to_be_visible()
    assert Patient.objects.get() == patient
    assert not Study.objects.exists()


def test_a_phone_shows_the_finding_beside_the_name(page, technician, patient):
    add_study(patient, technician, decision="apnea", ahi=31)
    page.set_viewport_size({"width": 390, "height": 844})
    sign_in(page, "technician")
    name, finding = (page.locator(each).bounding_box() for each in (".row-link", ".badge-apnea"))
    assert name["width"] > name["height"]
    assert name["x"] + name["width"] < finding["x"] < 390 - finding["width"]
