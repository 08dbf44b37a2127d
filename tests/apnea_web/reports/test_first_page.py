"""What the page and the PDF tell of the review, the files and the patient's other nights."""

from datetime import time

import pytest
from django.utils.html import strip_tags

from analysis.events import Event
from analysis.recording import FileFate
from apnea_web.reports.documents import current_pdf
from apnea_web.review import services
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import refresh_outcome
from apnea_web.studies.resolutions import resolve_alert
from tests.analysis.scoring.nights import minutes
from tests.pdfs import pdf_pages

START = ("2026-03-02", "22:30:00")


@pytest.fixture
def read(client_of, technician):
    """The study's page, the PDF's first page, and the whole PDF."""

    def texts(study):
        page = " ".join(strip_tags(client_of(technician).get(f"/studies/{study.pk}/").text).split())
        pages = pdf_pages(current_pdf(Study.objects.get(pk=study.pk)))
        plain = [each.replace("\u2068", "").replace("\u2069", "") for each in pages]
        return page, plain[0], " ".join(plain)

    return texts


def test_alerts_follow_the_headline_and_a_resolved_one_names_who_and_why(
    scripted, read, technician
):
    events = [Event("pause", 5000, 5004)]
    study = scripted(minutes(44, spo2=96), minutes(356), events=events, start=START)
    for text in read(study)[:2]:
        parts = (study.verdict.headline, "pause", "Oximetry inadequate: 11%", "Time scored")
        places = [text.index(part) for part in parts]
        assert places == sorted(places)
    pause = study.verdict.alerts[0]
    resolve_alert(study_id=study.pk, actor=technician, key=pause.key, reason="A loose lead")
    for text in read(study)[:2]:
        assert "by Test Technician: “A loose lead”" in text
        assert "urgent" not in text.lower()


def test_other_nights_are_listed_with_the_treated_ones_apart(scripted, read):
    scripted(minutes(400, 0.58), start=("2026-03-01", "22:30:00"))
    treated = scripted(start=("2026-02-01", "22:30:00"))
    treated.change(on_treatment=True)
    refresh_outcome(treated)
    for text in read(scripted(start=START))[:2]:
        untreated, on_treatment = text.split("Other nights")[1:]
        assert "1 Mar 2026: Sleep apnea likely. AHI about 53" in untreated
        assert on_treatment.startswith(", on treatment")
        assert "1 Feb 2026" in on_treatment


def test_each_file_is_named_with_what_became_of_it(scripted, read):
    files = [
        FileFate(name="rr.txt", content="beats", held="RR intervals", is_used=True),
        FileFate(name="a.pdf", content="other", held="a PDF", is_used=False, cause="It is text."),
    ]
    page, _, pdf = read(scripted(files=files))
    for text in (page, pdf):
        for words in ("rr.txt", "RR intervals", "a.pdf", "Not used. It is text."):
            assert words in text


def test_corrections_are_told_by_what_they_changed(scripted, read, technician):
    study = scripted(minutes(10, 0.9), minutes(390), start=START)
    edit = {"study_id": study.pk, "actor": technician}
    for minute in (0, 1, 2, 5, 10, 11):
        services.add_edit(kind="apnea", first_minute=minute, **edit)
    services.add_edit(kind="excluded", first_minute=11, **edit)
    services.set_start(start_date=None, start_time=time(23, 30), **edit)
    page, front, pdf = read(study)
    assert "Confirmed as apnea: 23:30 to 23:31" in page
    assert "Relabelled as apnea: 23:40 to 23:41" in page
    assert "(set by hand)" in front
    for line in (
        "The start was set by hand to 23:30. The file gives 22:30.",
        "Confirmed as apnea (Test Technician), 4 min: 23:30 to 23:33; 23:35 to 23:36.",
        "Relabelled as apnea (Test Technician), 1 min: 23:40 to 23:41.",
        "Excluded (Test Technician), 1 min: 23:41 to 23:42.",
    ):
        assert line in pdf
