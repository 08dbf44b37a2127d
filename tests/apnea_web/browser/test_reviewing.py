"""Reading and correcting a night."""

import re

import pytest
from playwright.sync_api import expect

from analysis.events import Event
from apnea_web.references.models import Reference
from apnea_web.studies.models import Analysis
from apnea_web.studies.outcome import automatic_result
from tests.analysis.scoring.nights import minutes
from tests.browsing import assert_accessible, button, open_study, sign_in, watched_page

pytestmark = pytest.mark.usefixtures("physician")
START = ("2026-03-02", "22:30:00")


@pytest.fixture
def plain_study(scripted):
    """Apnea from 22:40 to 00:20. The viewer opens on 22:42."""
    return scripted(minutes(10), minutes(100, 0.9), minutes(290), start=START)


def traces(page, plot="window"):
    return set(page.evaluate(f"document.getElementById('{plot}').data.map(trace => trace.name)"))


def press(page, key, lands_on):
    page.keyboard.press(key)
    expect(page.locator("#minute-heading")).to_have_text(lands_on)
    expect(page.locator("#window")).to_have_attribute("aria-busy", "false")


def test_a_night_is_read_on_one_screen(page, study):
    open_study(page, study)
    assert_accessible(page)
    window, timeline = page.locator("#window"), page.locator("#timeline")
    assert {"RR", "EDR", "effort", "SpO2", "desaturation", "cycle", "ECG"} <= traces(page)
    assert {"SpO2", "desaturation", "Heart rate"} <= traces(page, "timeline")
    assert window.evaluate("({layout: {xaxis: {range: [a, b]}}}) => b - a") == 300

    across = timeline.bounding_box()["width"] - 128
    timeline.click(position={"x": 112 + across * 200.5 / 270, "y": 60})
    expect(page.locator("#minute-heading")).to_have_text("01:50")
    expect(page.locator("#strip-heading")).to_contain_text("ECG from 01:50:")
    for width, height in ((1366, 768), (1440, 900)):
        page.set_viewport_size({"width": width, "height": height})
        for part in ("h1", "#verdict", "#timeline", "#window", "#strip"):
            expect(page.locator(part)).to_be_in_viewport(ratio=0.99)
        page.wait_for_function(
            "room => room.scrollHeight <= room.clientHeight",
            arg=page.locator("#minute").element_handle(),
        )
        ticks = window.evaluate("({layout: {yaxis}}) => [yaxis.ticktext, yaxis.tickvals]")
        px_at = dict(zip(*ticks, strict=True))
        assert (px_at["90"] - px_at["100"]) / 10 * 3 > 6, "A fall of 3 points shows."

    page.get_by_text("Channels", exact=True).click()
    page.get_by_label("EDR method").select_option("r-amplitude")
    page.get_by_label("Lay the EDR over").select_option("Thorax")
    page.get_by_role("checkbox", name="Thorax").uncheck()
    press(page, "ArrowRight", "01:51")
    page.get_by_label("Show", exact=True).focus()
    page.get_by_label("Show", exact=True).select_option("10 min")
    press(page, "ArrowRight", "01:52")
    expect(window).to_have_attribute("data-start-s", str(202 * 60 - 270))
    assert traces(page) & {"Overlay", "effort"} == {"Overlay"}

    labels = [minute.label for minute in automatic_result(study).minutes]
    run = max(i for i in range(1, 202) if labels[i] == "apnea" != labels[i - 1])
    page.keyboard.press("[")
    expect(page.locator("#range-from")).to_have_value(
        f"{(22 + (30 + run) // 60) % 24:02}:{(30 + run) % 60:02}"
    )

    button(page, "Breathing and coupling").click()
    expect(timeline.get_by_text("Coupling, Hz")).to_be_visible()
    button(page, "Zoom in").click()
    page.wait_for_function("() => document.getElementById('timeline').layout.xaxis.range[0] > 0")


def test_sleep_rhythm_and_the_laboratory_have_their_tracks(page, scripted, physician):
    events = [
        Event("fast-rate", 600, 720, 230),
        Event("pause", 1210, 1214),
        Event("pause", 1510, 1513),
    ]
    study = scripted(minutes(30, asleep=0.1), minutes(370), events=events, start=START)
    Reference.objects.create(
        study=study,
        events=[{"kind": "hypopnea", "start_s": 610, "end_s": 640}],
        stages=[{"stage": "N2", "start_s": 0, "end_s": 9000}],
        created_by=physician,
    )
    open_study(page, study)
    tracks = {"Asleep", "Awake", "fast-rate", "pause", "Lab events", "Lab stages"}
    assert tracks <= traces(page, "timeline")
    expect(page.locator("[data-alert]")).to_have_count(2)

    press(page, "t", "22:40")
    assert {"RR", "fast-rate", "Lab events"} <= traces(page)
    press(page, "p", "22:50")
    press(page, "p", "22:55")
    press(page, "Shift+P", "22:50")
    expect(page.locator("#event-detail")).to_have_text("Pause 1 of 2, 4 s")
    page.keyboard.press("Delete")
    expect(page.locator("#corrections")).to_contain_text("Pause dismissed: 22:50")
    press(page, "t", "22:40")
    button(page, "Dismiss").click()
    expect(page.locator("[data-alert]")).to_have_count(1)
    expect(button(page, "Dismiss")).to_be_hidden()
    assert {"fast-rate, dismissed", "pause"} <= traces(page, "timeline")
    # A list of beats has no breathing to show.
    assert not traces(page) & {"EDR", "ECG"}
    expect(page.get_by_text("Breathing and coupling")).to_have_count(0)


def test_correcting_by_keys_and_by_the_clock(page, plain_study):
    open_study(page, plain_study)
    ahi, corrections = page.locator("#ahi"), page.locator("#corrections")
    automatic = ahi.inner_text()
    for label, time in (("From", "22:30"), ("To", "05:10")):
        page.get_by_label(label, exact=True).fill(time)
        page.keyboard.press("Enter")
    button(page, "Mark normal").click()
    expect(ahi).to_have_text("0 to 8 (likely range)")
    expect(page.locator(".uncorrected")).to_contain_text(f"AHI {automatic}")
    page.keyboard.press("u")
    expect(ahi).to_have_text(automatic)

    press(page, "ArrowRight", "22:31")
    press(page, "Shift+ArrowRight", "22:32")
    page.keyboard.press("x")
    expect(corrections).to_contain_text("Excluded: 22:31 to 22:33, 2 min")

    page.locator("#lights").get_by_label("Lights off").fill("23:00")
    button(page, "Set lights").click()
    expect(page.locator("#nights")).to_contain_text("23:00 to 05:10")
    expect(page.locator("#window")).to_have_attribute("aria-busy", "false")
    assert {"apnea, left out", "normal, left out"} <= traces(page, "timeline")
    assert_accessible(page)


def test_an_oximeter_alone_has_no_heart_lanes_and_its_artefact_can_go(page, analysed, tmp_path):
    rows = (
        f"23:{second // 60:02}:{second % 60:02} 14/03/2026,{90 if second % 60 > 39 else 96},"
        f"{60 + second % 7},0\n"
        for second in range(1800)
    )
    (tmp_path / "ring.csv").write_text("Time,Oxygen Level,Pulse Rate,Motion\n" + "".join(rows))
    open_study(page, analysed(tmp_path / "ring.csv"))
    assert not (traces(page) | traces(page, "timeline")) & {"RR", "Heart rate", "ECG", "EDR"}
    assert not re.search("ECG|heart rate|heartbeat", page.locator("main").inner_text(), re.I)
    page.keyboard.press("o")
    expect(page.locator("#corrections")).to_contain_text("SpO2 excluded")
    expect(page.locator("#findings")).to_contain_text("valid for 29 min")
    assert "SpO2, excluded" in traces(page, "timeline")


def test_no_key_edits_what_is_off_the_screen(page, plain_study):
    open_study(page, plain_study)
    message = page.locator("#viewer-message")
    page.get_by_label("To", exact=True).fill("23:30")
    page.keyboard.press("Enter")
    expect(page.locator("#range-length")).to_have_text("48 min")
    page.keyboard.press("n")
    expect(message).to_contain_text("does not show all 48 minutes")

    press(page, "ArrowRight", "22:43")
    page.set_viewport_size({"width": 390, "height": 700})
    page.evaluate("scrollTo(0, 0)")
    expect(page.locator("#window")).not_to_be_in_viewport()
    page.keyboard.press("n")
    expect(message).to_contain_text("was not in view")
    assert not plain_study.edits.exists()
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")
    expect(page.locator("h1")).to_be_in_viewport()
    page.keyboard.press("n")
    expect(page.locator("#corrections")).to_contain_text("22:43 to 22:44")


def test_two_people_who_edit_at_once_lose_nothing(page, browser, live_server, plain_study):
    with watched_page(browser, live_server.url) as other:
        open_study(page, plain_study)
        open_study(other, plain_study, "technician")
        press(other, "ArrowRight", "22:43")
        page.keyboard.press("n")
        other.keyboard.press("x")
        for each in (page, other):
            for author in ("Test Physician", "Test Technician"):
                expect(each.locator("#corrections")).to_contain_text(author)


def test_a_slow_server_still_ends_the_wait_in_one_working_page(page, plain_study):
    def answer_late(route):
        page.wait_for_timeout(400)
        route.continue_()

    Analysis.objects.update(status="running")
    sign_in(page, "physician")
    page.goto(f"/studies/{plain_study.pk}/")
    page.route(re.compile(f"/studies/{plain_study.pk}/(progress/)?$"), answer_late)
    Analysis.objects.update(status="done")
    expect(page.locator("#window")).to_have_attribute("aria-busy", "false")
    page.wait_for_timeout(1000)
    press(page, "ArrowRight", "22:43")


def test_an_answer_that_is_cut_off_is_told_and_breaks_nothing(page, plain_study):
    sign_in(page, "physician")
    cut = {"content_type": "application/json", "body": '{"beats": [1'}
    page.route("**/window/*", lambda route: route.fulfill(**cut), times=1)
    page.goto(f"/studies/{plain_study.pk}/")
    expect(page.locator("#viewer-message")).to_contain_text("cannot be reached")
    press(page, "ArrowRight", "22:43")


@pytest.mark.parametrize("fault", ["console.error('x')", "Promise.reject(Error('x'))"])
def test_a_script_error_fails_a_test(browser, fault):
    watching = watched_page(browser, "http://127.0.0.1")
    page = watching.__enter__()
    page.evaluate(f"() => {{ {fault}; return new Promise(done => setTimeout(done, 100)) }}")
    with pytest.raises(AssertionError, match="x"):
        watching.__exit__(None, None, None)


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
    warning = page.get_by_text("is for research only")
    page.get_by_label("Model", exact=True).select_option("hrv-edr")
    expect(warning).to_be_visible()
    page.get_by_label("Model", exact=True).select_option("")
    expect(warning).to_be_hidden()
    page.get_by_label("Channel", exact=True).select_option("")
    button(page, "Analyse again").click()
    expect(page.get_by_text("Waiting for a worker")).to_be_visible()
    work_off_queue()
    expect(page.get_by_role("heading", name="Sleep apnea likely")).to_be_visible()
    expect(page.locator("#window")).to_have_attribute("aria-busy", "false")
