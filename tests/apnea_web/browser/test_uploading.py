"""The upload page, on good connections and bad."""

import hashlib
import re
from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from apnea_web.studies.models import Study
from apnea_web.uploads import chunks
from apnea_web.uploads.models import Chunk, Upload
from apnea_web.uploads.waiting import hold_files
from tests.analysis.recording import text_files as made
from tests.apnea_web.patients.records import add_patient
from tests.apnea_web.uploads.sending import small_edf
from tests.browsing import assert_accessible, sign_in

# Five chunks, of which the last two lie beyond the beginning that identifies a file.
EDF = small_edf(seconds=600)
CHUNK_BYTES = len(EDF) // 5 + 1
CHUNK_URL = re.compile(r"/uploads/[^/]+/0/(\d+)/$")
STUDY_URL = re.compile(r"/studies/[^/]+/$")


@pytest.fixture(autouse=True)
def _at_the_upload_page(page, technician, patient, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_BYTES", CHUNK_BYTES)
    sign_in(page, "technician")
    page.goto(f"/uploads/new/?patient={patient.pk}")


def choose(page, files):
    page.get_by_label("choose files").set_input_files(
        [{"name": name, "mimeType": "", "buffer": data} for name, data in files.items()]
    )


def analyse(page):
    page.get_by_role("button", name="Analyse", exact=True).click()


def assert_one_study_of(page, data):
    expect(page).to_have_url(STUDY_URL)
    assert Study.objects.get().sha256 == hashlib.sha256(data).hexdigest()


def watch_chunks(page, drop=lambda index: False):
    """The indexes of the chunks that get through, growing as they do."""
    sent = []

    def handle(route):
        index = int(CHUNK_URL.search(route.request.url)[1])
        if drop(index):
            route.abort("connectionreset")
        else:
            sent.append(index)
            route.continue_()

    page.unroute(CHUNK_URL)
    page.route(CHUNK_URL, handle)
    return sent


def upload_until_the_connection_drops(page):
    watch_chunks(page, drop=lambda index: index >= 4)
    choose(page, {"night.edf": EDF})
    expect(page.get_by_text("The connection is lost")).to_be_visible()
    assert Chunk.objects.count() == 4


def test_an_upload_carries_on_after_a_dropped_connection(page):
    upload_until_the_connection_drops(page)
    analyse(page)
    assert_accessible(page)
    assert not Study.objects.exists()
    page.context.set_offline(True)
    resent = watch_chunks(page)
    page.context.set_offline(False)
    assert_one_study_of(page, EDF)
    assert set(resent) == {4}


@pytest.mark.parametrize("is_changed", [False, True], ids=["same file", "changed file"])
def test_an_upload_resumes_after_a_reload(page, is_changed):
    upload_until_the_connection_drops(page)
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    resent = watch_chunks(page)
    data = EDF[:90_000] + bytes(10) + EDF[90_010:] if is_changed else EDF
    choose(page, {"night.edf": data})
    analyse(page)
    assert_one_study_of(page, data)
    assert resent == ([3, 0, 1, 2, 3, 4] if is_changed else [4])


def test_files_chosen_before_the_script_arrives_are_taken(page):
    held = []
    page.route("**/uploads/page.js", lambda route: held.append(route))
    with page.expect_request("**/uploads/page.js"):
        page.reload(wait_until="commit")
    choose(page, {"night.edf": EDF})
    held[0].continue_()
    analyse(page)
    assert_one_study_of(page, EDF)


def test_a_lost_answer_to_finishing_makes_no_second_study(page):
    def lose_the_answer(route):
        route.fetch()
        route.abort("connectionreset")

    page.route("**/finish/", lose_the_answer, times=1)
    choose(page, {"night.edf": EDF})
    analyse(page)
    assert_one_study_of(page, EDF)


def test_bad_files_get_their_cause_and_a_record_can_come_in_pieces(page, monkeypatch):
    monkeypatch.setenv("APNEA_MAX_UPLOAD_BYTES", "50000")
    choose(page, {"large.edf": EDF})
    expect(page.get_by_text("over the limit")).to_be_visible()
    assert not Upload.objects.exists()
    page.get_by_role("button", name="Remove").click()
    choose(page, {"empty.edf": b""})
    expect(page.get_by_text("empty.edf is empty")).to_be_visible()

    choose(page, {"r.dat": bytes(range(200)) * 30})
    expect(page.get_by_text("r.hea is missing")).to_be_visible()
    assert_accessible(page)
    choose(page, {"r.hea": b"r 1 100 3000\nr.dat 16 200 16 0 0 0 0 ECG\n"})
    page.get_by_text("Advanced").click()
    page.get_by_label("Beat detector").select_option("pan-tompkins")
    analyse(page)
    expect(page).to_have_url(STUDY_URL)
    study = Study.objects.get()
    assert study.files.count() == 2
    assert study.latest_analysis.options == {"detector": "pan-tompkins"}


def test_a_contradicting_header_stops_the_analysis_until_accepted(page):
    edf = small_edf(name="Sampleton_Beta", birthdate=date(1971, 8, 9))
    checks, sent = [], []
    page.route("**/check/", lambda route: checks.append(route))
    page.on("request", lambda request: sent.append(request.url))
    with page.expect_request("**/check/"):
        choose(page, {"night.edf": edf})
    # A hurried user: the click comes before the warning.
    analyse(page)
    expect(page.get_by_role("status")).to_contain_text(["Checking"])
    checks[0].continue_()
    expect(page.get_by_text("gives the name “Sampleton Beta”")).to_be_visible()
    analyse(page)
    expect(page.get_by_text("Read the warnings above")).to_be_visible()
    assert_accessible(page)
    assert not any(url.endswith("/finish/") for url in sent)
    assert not Study.objects.exists()
    page.get_by_role("button", name="Analyse anyway").click()
    assert_one_study_of(page, edf)


def test_many_nights_are_matched_and_confirmed(page, patient):
    other = add_patient(conditions=["pacemaker"])
    page.goto("/uploads/new/")
    files = {"a.edf": small_edf(code="T-001"), "T-002.edf": small_edf(seed=1)}
    choose(page, files | {"nameless.edf": small_edf(seed=2)})
    expect(page.get_by_text("Matched by the record number")).to_have_count(2)
    expect(page.get_by_text("Pacemaker (makes the decision inconclusive).")).to_be_visible()
    expect(page.get_by_text("Choose whose night it is")).to_be_visible()
    assert_accessible(page)
    assert not Study.objects.exists()

    page.get_by_role("button", name="Analyse 3 nights").click()
    expect(page.get_by_text("Sent for analysis")).to_have_count(2)
    page.get_by_label("Whose night is this?").last.select_option(str(patient.pk))
    analyse(page)
    expect(page.get_by_role("heading", name="Worklist")).to_be_visible()
    filed = dict(Study.objects.values_list("files__name", "patient"))
    assert filed == {"a.edf": patient.pk, "T-002.edf": other.pk, "nameless.edf": patient.pk}


def test_a_batch_adds_its_patients_from_the_headers(page):
    def night(seed, code, name, **more):
        return small_edf(seed=seed, code=code, name=name, **more)

    born = {"birthdate": date(1971, 8, 9)}
    page.goto("/uploads/new/")
    choose(
        page,
        {
            "a.edf": night(1, "N-1", "Sampleton_Beta", sex="F", **born),
            "b.edf": night(2, "N-1", "Sampleton_Beta", sex="F", **born),
            "c.edf": night(3, "N-2", "van_Example_Gamma", **born),
            "d.edf": night(4, "N-3", "Undated_Delta"),
        },
    )
    expect(page.get_by_text("Choose whose night it is")).to_have_count(4)
    assert_accessible(page)
    page.get_by_role("button", name="Add 2 patients from the headers").click()
    expect(page.get_by_text("Ready to analyse")).to_have_count(3)

    page.get_by_role("button", name="New patient").last.click()
    expect(page.get_by_label("Family name")).to_have_value("Undated")
    page.get_by_label("Birth date").fill("2999-01-01")
    page.get_by_role("button", name="Add patient", exact=True).click()
    expect(page.get_by_text("Birth date: Give a date between")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Birth date").fill("1950-01-01")
    page.get_by_role("button", name="Add patient", exact=True).click()
    expect(page.get_by_text("Ready to analyse")).to_have_count(4)

    page.get_by_role("button", name="Details").first.click()
    page.get_by_label("Epworth").fill("14")
    page.get_by_role("button", name="Keep details").click()
    page.get_by_role("button", name="Analyse 4 nights").click()
    expect(page.get_by_role("heading", name="Worklist")).to_be_visible()
    columns = ("files__name", "patient__record_number", "patient__family_name", "epworth")
    assert sorted(Study.objects.values_list(*columns)) == [
        ("a.edf", "N-1", "Sampleton", 14),
        ("b.edf", "N-1", "Sampleton", None),
        ("c.edf", "N-2", "van Example", None),
        ("d.edf", "N-3", "Undated", None),
    ]


def test_a_nights_files_are_joined_and_can_be_separated(page):
    rr_ms = made.intervals_ms()
    files = {"o2.csv": made.oximeter_csv(rr_ms), "rr.csv": made.rr_csv(rr_ms)}
    choose(page, files)
    expect(page.get_by_role("list", name="Joined files")).to_contain_text("o2.csv")
    assert_accessible(page)
    page.get_by_role("button", name="Separate the files").click()
    expect(page.get_by_text("An oximeter alone can show apnea")).to_be_visible()

    # Ordered at once, the analysis still waits for all the night's files.
    page.reload()
    choose(page, files)
    page.get_by_role("button", name=re.compile("^Analyse")).first.click()
    expect(page).to_have_url(STUDY_URL)
    assert Study.objects.get().files.count() == 2


def test_a_missing_rate_is_asked_for_beside_the_trace(page):
    choose(page, {"ecg.txt": made.column(made.ecg_uv(250))})
    page.get_by_label("Sampling rate (Hz)").fill("500")
    expect(page.get_by_text("That is unusual in sleep")).to_be_visible()
    assert len(page.locator(".preview polyline").get_attribute("points").split()) > 1000
    assert_accessible(page)
    page.get_by_label("Sampling rate (Hz)").fill("250")
    page.keyboard.press("Enter")
    expect(page.get_by_text("ECG, 30 s, read at 250 Hz")).to_be_visible()
    analyse(page)
    expect(page).to_have_url(STUDY_URL)
    assert Study.objects.get().latest_analysis.options == {"rate": 250}


def test_a_night_waits_for_its_oximeters_answer_and_names_what_it_cannot_read(page):
    rr_ms = made.intervals_ms()
    rows = (
        f"{made.START + timedelta(seconds=s)},{80 + s // 20 % 5},{70 + s % 3}" for s in range(360)
    )
    files = {"rr.csv": made.rr_csv(rr_ms), "o2.csv": "\n".join(["a,b,c", *rows]).encode()}
    choose(page, files | {"ring.bin": bytes(range(256)) * 4, "junk.bin": bytes(range(255)) * 4})
    expect(page.get_by_text("“b” runs from 80 to 84")).to_be_visible()
    page.get_by_role("button", name="Leave out junk.bin").click()
    expect(page.get_by_text("junk.bin")).to_have_count(0)
    analyse(page)
    expect(page.get_by_text("when the other file's question is answered")).to_be_visible()
    expect(page.get_by_role("list", name="Joined files")).to_contain_text("Not used")
    assert_accessible(page)
    page.get_by_role("button", name="“b” is the SpO2").click()
    expect(page).to_have_url(STUDY_URL)
    study = Study.objects.get()
    assert {file.name for file in study.files.all()} == {*files, "ring.bin"}
    assert study.latest_analysis.options == {"spo2_column": "b"}


def test_a_night_from_the_inbox_is_analysed_only_once_it_is_opened(page, tmp_path):
    for name, content in {"a.edf": small_edf(code="T-001"), "b.edf": EDF, "c.edf": b""}.items():
        (tmp_path / name).write_bytes(content)
        hold_files([tmp_path / name])
    page.reload()
    expect(page.get_by_text("c.edf is empty")).to_be_visible()
    page.get_by_role("button", name="Check all 2").click()
    expect(page.get_by_text("Matched by the record number")).to_be_visible()
    # The patient chosen above is for the files chosen here.
    expect(page.get_by_text("Choose whose night it is")).to_be_visible()
    page.get_by_role("button", name="Remove").last.click()
    expect(page.get_by_role("button", name="Check and analyse")).to_have_count(1)
    assert_accessible(page)
    analyse(page)
    assert_one_study_of(page, small_edf(code="T-001"))
    assert Upload.objects.waiting().count() == 2
