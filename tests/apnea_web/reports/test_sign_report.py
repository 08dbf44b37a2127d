import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from apnea_web.errors import Refused
from apnea_web.reports.documents import current_pdf, stored_pdf
from apnea_web.reports.services import start_amendment
from apnea_web.studies.outcome import reviewed_result
from apnea_web.studies.services import analyse_again
from tests.pdfs import pdf_pages, pdf_text


def test_signing_stores_the_very_pdf_and_freezes_the_study(study, sign, edit, technician, patient):
    assert all("PRELIMINARY" in page for page in pdf_pages(current_pdf(study)))
    sign("Refer for polysomnography.")
    signed, result = current_pdf(study), reviewed_result(study)
    assert "PRELIMINARY" not in pdf_text(signed)
    assert "Refer for polysomnography." in pdf_text(signed)

    with pytest.raises(Refused, match="amendment"):
        edit("normal", 0)
    with pytest.raises(Refused, match="amendment"):
        analyse_again(study_id=study.pk, actor=technician)
    patient.family_name, patient.conditions = "Renamed", ["pacemaker"]
    patient.save()
    study.refresh_from_db()
    assert (current_pdf(study), reviewed_result(study)) == (signed, result)


def test_an_amendment_keeps_the_earlier_report(study, sign, edit, physician):
    first = sign()
    content = stored_pdf(first)
    start_amendment(study_id=study.pk, actor=physician, reason="Awake at first.")
    edit("lights-off", 12)
    text = pdf_text(stored_pdf(sign(conclusion="inconclusive")))
    for words in ("version 2", "Awake at first.", "Lights off at 22:42", "Test Technician"):
        assert words in text
    assert stored_pdf(first) == content


def test_what_the_physician_has_not_seen_is_not_signed(study, edit, physician, client_of):
    form = {"revision": study.revision, "interpretation": "My words.", "conclusion": "apnea"}
    edit("normal", 0, 100)
    page = client_of(physician).post(f"/studies/{study.pk}/sign/", form)
    assert "has changed since you opened it" in page.text
    assert "My words." in page.text
    assert not study.reports.exists()


def test_a_changed_file_is_not_handed_out_as_signed(study, sign):
    name = sign().pdf_storage_name
    default_storage.delete(name)
    default_storage.save(name, ContentFile(b"%PDF other"))
    with pytest.raises(Refused, match="checksum"):
        current_pdf(study)
