"""Reading, correcting and signing a night."""

import numpy as np
import pytest
from playwright.sync_api import expect

from apnea_web.studies.outcome import automatic_result
from tests.browsing import assert_accessible, sign_in, watched_page
from tests.pdfs import pdf_text


def open_study(page, study, username="physician"):
    sign_in(page, username)
    page.goto(f"/studies/{study.pk}/")
    expect(page.locator("#window")).to_have_attribute("aria-busy", "false")


def traces(page):
    return page.evaluate("document.getElementById('window').data.map(trace => trace.name)")


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_moving_through_the_night(page, study, physician):
    open_study(page, study)
    assert_accessible(page)
    assert traces(page) == ["ECG", "Beats", "RR", "EDR", "effort", "spo2"]
    labels = [minute.label for minute in automatic_result(study).minutes]
    runs = [i for i in range(270) if labels[i] == "apnea" and (i == 0 or labels[i - 1] != "apnea")]
    window = page.locator("#window")
    for key, minute in [("]", runs[1]), ("ArrowRight", runs[1] + 1), ("[", runs[1])]:
        page.keyboard.press(key)
        expect(window).to_have_attribute("data-start-s", str(60 * minute))

    timeline = page.locator("#timeline")
    across = timeline.bounding_box()["width"] - 120
    timeline.click(position={"x": 108 + across * 200.5 / 270, "y": 60})
    expect(page.locator("#minute-heading")).to_have_text("Minute 201 · 01:50")
    expect(page.locator("#strip-heading")).to_contain_text("ECG from 01:50:")

    page.get_by_label("EDR method").select_option("r-amplitude")
    page.get_by_label("Lay it over").select_option("Thorax")
    page.get_by_label("Show", exact=True).select_option("10 min")
    expect(window).to_have_attribute("data-start-s", str(200 * 60 - 270))
    assert "Overlay" in traces(page)
    button(page, "Zoom in").click()
    expect(timeline.locator(".xtick").first).not_to_have_text("23:00")


def test_correcting_signing_and_amending(page, study, physician):
    open_study(page, study)
    automatic = page.locator("#ahi").inner_text()
    page.get_by_label("From minute").fill("1")
    page.get_by_label("to minute").fill("270")
    button(page, "Mark normal").click()
    expect(page.locator("#ahi")).not_to_have_text(automatic)
    expect(page.locator(".uncorrected")).to_contain_text(f"AHI {automatic}")
    page.keyboard.press("u")
    expect(page.locator("#ahi")).to_have_text(automatic)
    page.keyboard.press("Shift+ArrowRight")
    page.keyboard.press("x")
    expect(page.locator("#corrections")).to_contain_text(", 2 min")
    assert_accessible(page)

    page.get_by_role("link", name="Sign report").click()
    page.get_by_label("Interpretation").fill("<b>Cyclic</b> all night.")
    page.get_by_role("radio", name="Sleep apnea likely").check()
    assert_accessible(page)
    button(page, "Sign").click()
    expect(page.get_by_text("<b>Cyclic</b> all night.")).to_be_visible()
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


def test_two_people_who_edit_at_once_lose_nothing(page, browser, live_server, study, physician):
    with watched_page(browser, live_server.url) as other:
        open_study(page, study)
        open_study(other, study, "technician")
        other.keyboard.press("ArrowRight")
        page.keyboard.press("n")
        other.keyboard.press("x")
        for each in (page, other):
            for author in ("Test Physician", "Test Technician"):
                expect(each.locator("#corrections")).to_contain_text(author)


def test_a_list_of_beats_has_no_ecg_panels(page, analysed, physician, tmp_path):
    np.savetxt(tmp_path / "rr.txt", 900 + 50 * np.sin(np.arange(3000)), "%d")
    open_study(page, analysed(tmp_path / "rr.txt"))
    assert traces(page) == ["RR", "EDR"]
    expect(page.get_by_role("heading", name="Inconclusive")).to_be_visible()


@pytest.mark.usefixtures("physician")
def test_waiting_failing_and_trying_another_channel(page, upload, night_edf, work_off_queue):
    study = upload(night_edf, channel="Absent")
    sign_in(page, "physician")
    page.goto(f"/studies/{study.pk}/")
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    assert_accessible(page)
    work_off_queue()
    expect(button(page, "Retry")).to_be_visible()
    assert_accessible(page)
    page.get_by_text("Analyse again with another channel").click()
    button(page, "Analyse again").click()
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    work_off_queue()
    expect(page.get_by_role("heading", name="Sleep apnea likely")).to_be_visible()
