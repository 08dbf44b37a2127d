from playwright.sync_api import expect

from apnea_web.references.lookup import reference_of
from tests.browsing import assert_accessible, button, open_study

SCORING = b"event,start,duration\nN2,0,21600\nEvent B,600,20\nEvent B,700,20\nCough,5,5\nSigh,9,5"


def test_a_scorings_unknown_names_are_answered_on_the_way(page, scripted, physician):
    study = scripted(start=("2026-03-02", "22:30:00"))
    open_study(page, study)
    page.get_by_role("link", name="Add scoring or AHI").click()
    file = {"name": "events.csv", "mimeType": "", "buffer": SCORING}
    page.get_by_label("Scoring file").set_input_files(file)
    button(page, "Save").click()
    page.get_by_label("Event B").select_option("Hypopnea")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert_accessible(page)
    page.get_by_role("button", name="Set the rest").click()
    button(page, "Save the answers").click()
    expect(page.locator("#reference")).to_contain_text("AHI 0.3")
    assert reference_of(study).counted == [["Event B", 2]]
