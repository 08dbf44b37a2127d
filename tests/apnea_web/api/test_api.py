import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from analysis.events import Event
from apnea_web.accounts.tokens import create_token
from apnea_web.studies.models import Study
from apnea_web.studies.runner import run_analysis
from tests.analysis.scoring.nights import minutes
from tests.pdfs import pdf_text

PATIENT = {
    "record_number": "T-009",
    "family_name": "Testpatient",
    "given_name": "Gamma",
    "birth_date": "1970-01-31",
    "sex": "F",
}


@pytest.fixture
def api(technician):
    token = create_token(actor=None, user=technician, name="test")
    return Client(headers={"Authorization": f"Bearer {token}"})


def post(api, path, body):
    return api.post(f"/api/v1{path}", body, content_type="application/json")


def send(api, patient_id, content, **options):
    files = SimpleUploadedFile("night.edf", content)
    return api.post("/api/v1/studies", {"patient_id": patient_id, "files": files, **options})


def test_from_a_new_patient_to_the_pdf(api, night_edf):
    patient_id = post(api, "/patients", PATIENT).json()["id"]
    address = f"/api/v1/studies/{send(api, patient_id, night_edf.read_bytes()).json()['id']}"
    waiting = api.get(address).json()
    assert (waiting["status"], waiting["result"], waiting["error"]) == ("queued", None, None)
    assert api.get(f"{address}/report.pdf").status_code == 409

    run_analysis(Study.objects.get().latest_analysis_id)
    done = api.get(address).json()
    assert (done["status"], done["result"]["schema"]) == ("done", 1)
    assert done["result"]["decision"] == "apnea"
    assert "Gamma" in pdf_text(api.get(f"{address}/report.pdf").content)


def test_a_file_that_is_no_recording_fails_with_the_cause(api, patient):
    study_id = send(api, patient.pk, b"%PDF-1.7 a letter").json()["id"]
    run_analysis(Study.objects.get().latest_analysis_id)
    failed = api.get(f"/api/v1/studies/{study_id}").json()
    assert failed["status"] == "failed"
    assert "is a PDF" in failed["error"]


def test_a_short_upload_is_not_taken_for_a_whole_one(api, patient):
    files = SimpleUploadedFile("night.edf", bytes(5000))
    body = encode_multipart(BOUNDARY, {"patient_id": patient.pk, "files": files})
    response = api.generic("POST", "/api/v1/studies", body[:-900], MULTIPART_CONTENT)
    assert "cut short" in response.json()["detail"]
    assert not Study.objects.exists()


def test_bad_requests_name_their_cause(api, patient):
    assert "record_number" in post(api, "/patients", PATIENT | {"record_number": "T-001"}).text
    assert "birth_date" in post(api, "/patients", PATIENT | {"birth_date": "2999-01-01"}).text
    assert "patient_id" in send(api, "nobody", b"0").text
    assert "pan-tompkins" in send(api, patient.pk, b"0", detector="unknown").text
    assert "no model" in send(api, patient.pk, b"0", model="../default.npz").text
    assert not Study.objects.exists()


def test_lists_edits_and_exports(api, study):
    def listed(finding):
        return [row["id"] for row in api.get(f"/api/v1/studies?finding={finding}").json()["items"]]

    path = f"/studies/{study.pk}"
    edit = post(api, f"{path}/edits", {"kind": "lights-off", "first_minute": 250}).json()
    assert edit["author"] == "technician"
    assert (listed("inconclusive"), listed("apnea")) == ([str(study.pk)], [])
    assert api.get(f"/api/v1{path}/exports/result.json").json()["scored_minutes"] == 20
    assert post(api, f"{path}/edits/{edit['id']}/undo", {}).status_code == 204
    assert post(api, f"{path}/edits/0/undo", {}).status_code == 404
    assert listed("apnea") == [str(study.pk)]
    assert post(api, "/patients/search", {"text": "testpat"}).json()["count"] == 1


def test_an_event_is_dismissed_and_spo2_excluded(api, scripted):
    study = scripted(minutes(300, spo2=95), events=[Event("pause", 600.25, 604.5)])
    path, pause = f"/studies/{study.pk}", {"kind": "pause", "start_s": 600.25}
    edit = post(api, f"{path}/dismissals", pause).json()
    assert (edit["kind"], edit["event_kind"], edit["first_minute"]) == ("dismissed", "pause", 10)
    assert post(api, f"{path}/dismissals", pause).status_code == 409
    post(api, f"{path}/edits", {"kind": "spo2-excluded", "first_minute": 0, "last_minute": 9})
    assert len(api.get(f"/api/v1{path}/edits").json()) == 2
    answer = api.get(f"/api/v1{path}").json()
    assert (answer["verdict"]["alerts"], answer["result"]["oximetry"]["valid_minutes"]) == ([], 290)


def test_it_describes_itself(api):
    paths = api.get("/api/v1/openapi.json").json()["paths"]
    assert {"/api/v1/patients", "/api/v1/studies/{study_id}/report.pdf"} <= paths.keys()
    assert "multipart/form-data" in paths["/api/v1/studies"]["post"]["requestBody"]["content"]


def test_a_key_belongs_to_one_night_of_one_user(api, patient, physician):
    def sent(client, content, key):
        form = {"patient_id": patient.pk, "files": SimpleUploadedFile("night.txt", content)}
        return client.post("/api/v1/studies", form, headers={"Idempotency-Key": key})

    token = create_token(actor=None, user=physician, name="test")
    first = sent(api, b"1", "a").json()
    assert sent(api, b"1", "a").json() == first
    assert sent(api, b"2", "a").status_code == 409
    assert sent(api, b"1", "b" * 256).status_code == 422
    assert Study.objects.count() == 1
    for client, key in (
        (api, "b" * 255),
        (api, ""),
        (api, ""),
        (Client(headers={"Authorization": f"Bearer {token}"}), "a"),
    ):
        assert sent(client, b"1", key).json() != first
    assert Study.objects.count() == 5


def test_an_upload_takes_the_rate_and_the_clinical_details(api, patient):
    assert "epworth" in send(api, patient.pk, b"0", epworth=25).text
    assert "on_treatment" in send(api, patient.pk, b"0", on_treatment="CPAP").text
    send(api, patient.pk, b"0", rate=130, channel="II", epworth=24, on_treatment="no")
    study = Study.objects.get()
    assert (study.epworth, study.on_treatment) == (24, False)
    assert study.latest_analysis.options == {"rate": 130, "channel": "II"}
