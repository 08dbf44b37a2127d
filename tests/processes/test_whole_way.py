"""From the first start to a PDF, in Chromium, through the real broker and worker."""

import json
import re

import numpy as np
import pytest
import wfdb
from playwright.sync_api import expect

from tests.apnea_web.cast import PASSWORD
from tests.browsing import sign_in, watched_page
from tests.pdfs import pdf_text
from tests.processes.served import Served


@pytest.fixture(scope="module")
def served(tmp_path_factory, browser):
    with (
        Served(tmp_path_factory.mktemp("clinic")) as running,
        watched_page(browser, running.url) as page,
    ):
        page.goto(re.search(r"one-time link:\n(\S+)", running.output)[1])
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password", exact=True).fill(PASSWORD)
        page.get_by_label("Confirm password").fill(PASSWORD)
        page.get_by_role("button", name="Create administrator").click()
        expect(page.get_by_role("heading", name="Worklist", exact=True)).to_be_visible()
        yield running


@pytest.fixture
def page(served, browser):
    with watched_page(browser, served.url) as watched:
        sign_in(watched, "admin")
        yield watched


def analyse_for_new_patient(page, record_number, paths):
    page.goto("/patients/new/")
    page.get_by_label("Record number").fill(record_number)
    page.get_by_label("Family name").fill("Testpatient")
    page.get_by_label("Given name").fill(record_number)
    page.get_by_label("Birth date").fill("1960-05-17")
    page.get_by_label("Sex").select_option("male")
    page.get_by_role("button", name="Save patient").click()
    page.get_by_role("main").get_by_role("link", name="Upload a night").first.click()
    page.get_by_label("choose files").set_input_files(paths)
    page.get_by_role("button", name="Analyse", exact=True).click()
    expect(page.get_by_role("heading", name="Sleep apnea likely")).to_be_visible()


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    return started.value.path().read_bytes()


def test_the_example_night(page):
    page.get_by_role("button", name=re.compile("example", re.I)).click()
    expect(page.get_by_role("heading", name="Sleep apnea likely")).to_be_visible()
    expect(page.get_by_text("Simulated night: this is no patient")).to_be_visible()
    assert "SIMULATED" in pdf_text(download(page, "Export PDF"))


def test_from_sign_in_to_the_pdf(page, night_edf):
    analyse_for_new_patient(page, "T-001", [night_edf])
    text = pdf_text(download(page, "Export PDF"))
    for words in ("Testpatient", "T-001", "Sleep apnea likely", page.locator("#ahi").inner_text()):
        assert words in text


def test_a_real_night(page, shared_data):
    """It is a training night, so this shows the plumbing and no accuracy."""
    record = shared_data / "apnea-ecg-signal" / "a01p"
    analyse_for_new_patient(page, "T-002", [record.with_suffix(s) for s in (".hea", ".dat")])
    page.get_by_text("More", exact=True).click()
    minutes = json.loads(download(page, "Result (JSON)"))["minutes"]
    truth = [{"A": "apnea", "N": "normal"}[s] for s in wfdb.rdann(str(record), "apn").symbol]
    assert len(truth) == 261
    assert np.mean([m["label"] == t for m, t in zip(minutes, truth, strict=False)]) >= 0.85
