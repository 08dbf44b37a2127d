"""A stored scoring follows the clinic's answers, the study's clock, and a better reader."""

import re
from datetime import UTC, date, time, timedelta

import numpy as np
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import call_command

from apnea_web.accounts.services import update_clinic
from apnea_web.erasure.services import erase_patient
from apnea_web.references.answering import answer_names
from apnea_web.references.lookup import reference_of
from apnea_web.references.models import Reference, ScoringName
from apnea_web.references.rereading import reread_outdated
from apnea_web.references.services import attach_reference
from apnea_web.review.services import set_start
from apnea_web.studies.runner import run_analysis
from apnea_web.studies.services import analyse_again
from tests.analysis.recording import text_files as made
from tests.apnea_web.patients.records import add_patient

SCORING = "event,start,duration\nN2,0,21600\nHypopnea,600,20\n" + "".join(
    f"<b>Type 2</b>,{start},20\n" for start in range(1000, 1500, 100)
)


def starts(study):
    study.refresh_from_db()
    return [event["start_s"] for event in reference_of(study).events]


def test_an_unknown_name_is_asked_about_remembered_and_corrected(night, post, scripted):
    page = post(SCORING)
    assert page.request["PATH_INFO"].endswith("/names/")
    assert re.search(r"&lt;b&gt;Type 2.*?>5<", page.text, re.DOTALL)
    assert reference_of(night).ahi is None
    assert "No AHI yet" in page.client.get(f"/studies/{night.pk}/").text

    [field] = page.context["form"].fields
    night.refresh_from_db()
    unseen = night.revision
    page.client.post(page.request["PATH_INFO"], {field: "hypopnea"})
    night.refresh_from_db()
    assert (Reference.objects.get().ahi, night.revision > unseen) == (1, True)
    other = scripted()
    post(SCORING.replace("1400", "1450"), study=other)
    assert reference_of(other).ahi == 1

    for meaning, ahi in (("other", 0.2), ("", None)):
        page.client.post("/studies/scoring-names/", {field: meaning})
        assert list(Reference.objects.values_list("ahi", flat=True)) == [ahi, ahi]


def test_no_ahi_outlives_its_answer_even_if_the_file_is_out_of_reach(night, post, technician):
    answer_names(actor=technician, meanings={"<b>Type 2</b>": "hypopnea"})
    post(SCORING)
    default_storage.delete(reference_of(night).files.get().storage_name)
    answer_names(actor=technician, meanings={"<b>Type 2</b>": "other"})
    assert reference_of(night).ahi is None


def test_erasure_forgets_the_names_that_only_that_patients_scorings_held(
    night, post, scripted, technician, administrator
):
    post(f"{SCORING}Mr Testpatient is up,5,0")
    erased, night.patient = night.patient, add_patient()
    kept = scripted()
    kept.change(patient=night.patient)
    post(SCORING, study=kept)
    meanings = {"<b>Type 2</b>": "apnea", "Mr Testpatient is up": "other"}
    answer_names(actor=technician, meanings=meanings)
    erase_patient(actor=administrator, patient_id=erased.pk)
    assert ScoringName.objects.get().name == "<b>Type 2</b>"


def test_a_scoring_by_the_clock_follows_a_corrected_start_or_date(night, post, technician):
    post("event,start,duration\nN2,2026-03-02 22:30:00,21600\nOA,2026-03-02 23:00:00,20")
    assert (starts(night), reference_of(night).scored_on) == ([1800], date(2026, 3, 2))
    correct = {"study_id": night.pk, "actor": technician}
    set_start(start_date=None, start_time=time(22, 40), **correct)
    assert starts(night) == [1200]
    set_start(start_date=date(2026, 3, 1), start_time=None, **correct)
    assert (starts(night), reference_of(night).ahi) == ([], None)
    assert "The scoring is of 2 Mar 2026" in reference_of(night).warnings[0]
    set_start(start_date=None, start_time=None, **correct)
    assert (starts(night), reference_of(night).ahi) == ([1800], 0.2)


def test_a_scoring_follows_the_clinics_time_zone(analysed, tmp_path, technician, administrator):
    beats_ms = made.START.replace(tzinfo=UTC).timestamp() * 1000
    rr_ms = np.tile(made.intervals_ms(), 15)
    rows = zip(beats_ms + np.cumsum(rr_ms), rr_ms, strict=True)
    text = "timestamp,rr\n" + "".join(f"{at:.0f},{ms}\n" for at, ms in rows)
    (tmp_path / "rr.csv").write_text(text)
    study = analysed(tmp_path / "rr.csv")
    at = made.START + timedelta(minutes=70)
    scoring = ContentFile(f"event,start\nOA,{at:%X}".encode(), "events.csv")
    attach_reference(study=study, actor=technician, files=[scoring])
    assert np.round(starts(study), -1) == [4200]

    update_clinic(actor=administrator, time_zone="Europe/Paris")
    run_analysis(analyse_again(study_id=study.pk, actor=technician).pk)
    assert np.round(starts(study), -1) == [600]


def test_an_upgrade_withholds_a_guessed_ahi_and_keeps_the_start_that_was_given(night, post):
    post(SCORING, starts_at="22:40")
    as_released = {"read_with": "", "starts_at": None, "unknown": [], "notes": [], "ahi": 0.2}
    Reference.objects.update(**as_released)
    call_command("migrate", verbosity=0)
    upgraded = Reference.objects.get()
    assert (upgraded.ahi, upgraded.unknown) == (None, [["<b>Type 2</b>", 5]])
    assert (upgraded.starts_at, starts(night)) == (time(22, 40), [1200])

    Reference.objects.update(**as_released)
    default_storage.delete(upgraded.files.get().storage_name)
    reread_outdated()
    assert (reference_of(night).ahi, starts(night)) == (0.2, [1200])
