import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from apnea_web.accounts.models import Clinic
from apnea_web.errors import Refused
from apnea_web.patient_studies.services import correct_patient
from apnea_web.reports import services
from apnea_web.reports.documents import compose, current_pdf, stored_pdf
from apnea_web.storage import delete_tree
from apnea_web.studies.models import Study
from apnea_web.studies.outcome import reviewed_result
from apnea_web.studies.runner import run_analysis
from apnea_web.studies.services import analyse_again
from tests.analysis.scoring.nights import minutes
from tests.apnea_web.patients.records import add_study, form_of
from tests.pdfs import pdf_pages, pdf_text


@pytest.fixture
def study(scripted):
    return scripted(minutes(100, 0.9), minutes(300))


@pytest.fixture
def client(physician, client_of):
    return client_of(physician)


@pytest.fixture
def post(study, client):
    """Sends the signing form."""

    def send(**fields):
        form = {"revision": study.revision, "interpretation": "My words.", "conclusion": "apnea"}
        return client.post(f"/studies/{study.pk}/sign/", form | fields)

    return send


def test_signing_stores_the_very_pdf_and_freezes_the_study(study, sign, edit, technician, patient):
    assert all("PRELIMINARY" in page for page in pdf_pages(current_pdf(study)))
    sign("Refer for polysomnography.")
    signed, result = current_pdf(study), reviewed_result(study)
    assert "PRELIMINARY" not in pdf_text(signed)
    assert "Refer for polysomnography." in pdf_pages(signed)[0]

    with pytest.raises(Refused, match="amendment"):
        edit("normal", 0)
    with pytest.raises(Refused, match="amendment"):
        analyse_again(study_id=study.pk, actor=technician)
    with pytest.raises(Refused, match="amendment"):
        sign()
    patient.family_name, patient.conditions = "Renamed", ["pacemaker"]
    patient.save()
    study.refresh_from_db()
    assert (current_pdf(study), reviewed_result(study)) == (signed, result)


def test_the_study_says_when_the_record_has_changed_since_signing(study, sign, patient, client):
    sign()
    assert "record has changed" not in client.get(f"/studies/{study.pk}/").text
    renamed = form_of(patient, family_name="Renamed")
    correct_patient(actor=study.created_by, patient_id=patient.pk, **renamed)
    (alert,) = client.get(f"/studies/{study.pk}/").context["verdict"].alerts
    assert "keeps the family name “Testpatient”" in alert.text


def test_an_amendment_keeps_the_earlier_report(study, sign, edit, physician, client):
    with pytest.raises(Refused, match="not signed"):
        services.start_amendment(study_id=study.pk, actor=physician, reason="Too early.")
    first = sign("First words.", "inconclusive")
    content = stored_pdf(first)
    services.start_amendment(study_id=study.pk, actor=physician, reason="Awake at first.")
    proposed = client.get(f"/studies/{study.pk}/sign/").context["form"].initial
    assert (proposed["conclusion"], proposed["interpretation"]) == ("inconclusive", "First words.")
    edit("lights-off", 12)
    text = pdf_text(stored_pdf(sign()))
    for words in ("version 2", "Awake at first.", "Lights off at 00:12", "Test Technician"):
        assert words in text
    assert stored_pdf(first) == content


@pytest.mark.parametrize("role", ["technician", "administrator"])
def test_only_a_physician_signs_and_amends(request, study, sign, role):
    asked = {"study_id": study.pk, "actor": request.getfixturevalue(role)}
    with pytest.raises(PermissionDenied):
        services.sign(**asked, revision=study.revision, interpretation="x", conclusion="apnea")
    sign()
    with pytest.raises(PermissionDenied):
        services.start_amendment(**asked, reason="x")


def test_nothing_is_signed_while_a_new_analysis_is_under_way(study, sign, technician):
    job = analyse_again(study_id=study.pk, actor=technician)
    with pytest.raises(Refused, match="being analysed again"):
        sign()
    run_analysis(job.pk)
    assert sign().version == 1


def test_a_voided_study_is_not_signed(study, sign):
    Study.objects.update(voided_at=timezone.now())
    with pytest.raises(Refused, match="voided"):
        sign()
    Study.objects.update(voided_at=None)
    assert sign().version == 1


def test_a_study_without_a_result_is_not_signed(analysed, tmp_path, physician):
    (tmp_path / "letter.txt").write_text("Dear colleague,")
    failed = analysed(tmp_path / "letter.txt")
    asked = {"study_id": failed.pk, "actor": physician, "revision": failed.revision}
    with pytest.raises(Refused, match="no result"):
        services.sign(**asked, interpretation="x", conclusion="normal", is_confirmed=True)


def test_what_the_physician_has_not_seen_is_not_signed(study, edit, post):
    edit("normal", 0, 10)
    page = post(is_confirmed="on")
    assert "has changed since you opened it" in page.text
    assert "My words." in page.text
    assert not study.reports.exists()
    form = page.context["form"]
    assert not form["is_confirmed"].value()
    assert post(revision=form["revision"].value()).status_code == 302


@pytest.mark.parametrize("conclusion", ["normal", "inconclusive"])
def test_signing_against_the_findings_needs_a_confirmation(study, post, conclusion):
    assert "Confirm that you sign against them" in post(conclusion=conclusion).text
    assert not study.reports.exists()
    assert post(conclusion=conclusion, is_confirmed="on").status_code == 302
    assert "against the automatic result" in pdf_pages(stored_pdf(study.reports.get()))[0]


def test_signing_with_the_findings_needs_none(study, post):
    assert post().url == f"/studies/{study.pk}/"
    assert "against" not in pdf_pages(stored_pdf(study.reports.get()))[0]


def test_sign_and_next_opens_the_longest_waiting_study(study, post):
    later, sooner = (add_study(study.patient, study.created_by) for _ in range(2))
    for each in (study, sooner, later):
        Study.objects.filter(pk=each.pk).update(ready_at=timezone.now())
    assert post(next="").url == f"/studies/{sooner.pk}/"


def test_sign_and_next_ends_on_the_worklist(post):
    assert post(next="").url == "/"


def test_the_clinic_s_phrases_replace_the_first_one(study, client):
    address = f"/studies/{study.pk}/sign/"
    assert "agree with the findings" in client.get(address).text
    Clinic.objects.update_or_create(pk=1, defaults={"phrases": "Refer to <ENT>.\n\nReassure."})
    page = client.get(address)
    assert page.context["phrases"] == ["Refer to <ENT>.", "Reassure."]
    assert "Refer to &lt;ENT&gt;." in page.text


def test_a_preview_is_marked_as_one_and_stores_nothing(study, client, physician):
    page = client.post(f"/studies/{study.pk}/sign/preview/", {"conclusion": "normal"})
    assert page.text.count('<img src="data:image/png') == 2
    assert not study.reports.exists()
    draft = services.draft_report(study, physician, "Not yet.", "normal")
    text = pdf_text(compose(study, reviewed_result(study), draft).pdf())
    assert "PREVIEW · not signed" in text
    assert "Signed electronically" not in text


@pytest.mark.parametrize(("content", "cause"), [(None, "missing"), (b"%PDF other", "checksum")])
def test_a_lost_or_changed_pdf_gives_a_page_that_says_so(study, sign, client, content, cause):
    name = sign().pdf_storage_name
    addresses = ("exports/report.pdf", "reports/1.pdf", "exports/fhir.json")
    assert {client.get(f"/studies/{study.pk}/{each}").status_code for each in addresses} == {200}
    default_storage.delete(name)
    if content:
        default_storage.save(name, ContentFile(content))
    for each in addresses:
        page = client.get(f"/studies/{study.pk}/{each}")
        assert page.status_code == 409
        assert cause in page.text


def test_lost_signals_are_told_and_stop_the_signature(study, client, post):
    delete_tree(study.signals_prefix)
    assert "is missing" in client.get(f"/studies/{study.pk}/exports/report.pdf").text
    assert "is missing" in client.post(f"/studies/{study.pk}/sign/preview/").text
    assert "is missing" in post().text
    assert not study.reports.exists()
