"""A night in several uploads, and files that leave their rate or their column open."""

from datetime import timedelta

import pytest
from django.urls import reverse

from apnea_web.accounts.models import Clinic
from apnea_web.studies.models import Study
from apnea_web.studies.runner import run_analysis
from apnea_web.studies.services import analyse_again
from apnea_web.uploads.models import Upload
from tests.analysis.recording import text_files as made
from tests.apnea_web.uploads.sending import Sender

RR_MS = made.intervals_ms()
LATER = made.START + timedelta(seconds=RR_MS.sum() / 1000 + 60)
FILES = {
    "oximeter.csv": made.oximeter_csv(RR_MS),
    "second.csv": made.rr_csv(RR_MS[::-1], LATER),
    "first.csv": made.rr_csv(RR_MS),
    "other night.csv": made.rr_csv(RR_MS, made.START + timedelta(days=1)),
}


def sent(client, name, content=None):
    sender = Sender(client, {name: content or FILES[name]}).send_all()
    sender.answer = sender.check().json()
    return sender


def nights(client, senders, patients):
    asked = {"uploads": [sender.held["id"] for sender in senders], "patients": patients}
    return client.post(reverse("uploads:join"), asked)


def analysed():
    run_analysis(Study.objects.get().latest_analysis_id)
    return Study.objects.get()


def test_a_nights_uploads_become_one_study(client, patient):
    senders = [sent(client, name) for name in FILES]
    assert nights(client, senders, [""] * 4).json() == {"nights": [[2, 1, 0], [3]]}
    assert senders[2].answer["holds"] == "RR intervals, 6 min from 14 Mar 2026, 23:58"

    joined = [sender.held["id"] for sender in senders[:2]]
    first = senders[2].finish(patient, joined=joined).json()
    assert senders[2].finish(patient, joined=joined).json() == first
    study = analysed()
    assert study.files.count() == 3
    assert {"files-joined", "oximeter-aligned"} <= {
        note["code"] for note in study.latest_analysis.result["notes"]
    }
    assert Upload.objects.filter(study=None).count() == 1


def test_two_patients_never_share_a_night(client):
    senders = [sent(client, name) for name in ("first.csv", "second.csv")]
    assert nights(client, senders, ["a", "a"]).json() == {"nights": [[0, 1]]}
    assert nights(client, senders, ["a", "b"]).json() == {"nights": [[0], [1]]}


def test_an_oximeter_that_fits_two_nights_waits_for_its_patient(client):
    senders = [sent(client, "oximeter.csv"), *(sent(client, n, FILES["first.csv"]) for n in "ab")]
    assert nights(client, senders, ["", "a", "b"]).json() == {"nights": [[0], [1], [2]]}
    assert nights(client, senders, ["b", "a", "b"]).json() == {"nights": [[2, 0], [1]]}


@pytest.mark.parametrize(("fast_s", "expected"), [(3600, [[1, 0]]), (86_400, [[0], [1]])])
def test_an_oximeter_with_a_wrong_clock_is_joined_but_not_another_nights(client, fast_s, expected):
    oximeter = sent(client, "o2.csv", made.oximeter_csv(RR_MS, fast_s=fast_s))
    assert (
        nights(client, [oximeter, sent(client, "first.csv")], ["", ""]).json()["nights"] == expected
    )


def test_an_oximeter_alone_is_a_night(client, patient):
    sender = sent(client, "oximeter.csv")
    assert sender.answer["is_oximeter"]
    sender.finish(patient)
    assert Study.objects.get().files.get().name == "oximeter.csv"


def test_each_file_is_named_and_one_that_cannot_be_read_goes_with_its_only_night(client, patient):
    senders = [sent(client, name) for name in ("first.csv", "oximeter.csv")]
    senders += [sent(client, "ring.bin", bytes(range(256)) * 4), sent(client, "a.pdf", b"%PDF-1.7")]
    assert nights(client, senders, [""] * 4).json() == {"nights": [[0, 1, 2, 3]]}
    assert nights(client, senders, ["a", "a", "b", "a"]).json() == {"nights": [[0, 1, 3], [2]]}
    two_nights = [senders[0], sent(client, "other night.csv"), senders[2]]
    assert nights(client, two_nights, [""] * 3).json() == {"nights": [[0], [1], [2]]}

    joined = [sender.held["id"] for sender in senders[1:]]
    lines = {line["names"][0]: line for line in senders[0].check(joined=joined).json()["files"]}
    assert lines["oximeter.csv"]["text"].startswith("Used: Oximeter, 6 min")
    assert lines["a.pdf"]["text"].startswith("Not used: a PDF.")
    assert [name for name, line in lines.items() if line["is_lost"]] == ["ring.bin"]
    senders[0].finish(patient, joined=joined)
    assert Study.objects.get().files.count() == 4


def test_files_that_are_no_night_together_are_refused_before_the_analysis(client, patient):
    first, other = sent(client, "first.csv"), sent(client, "other night.csv")
    answer = first.finish(patient, joined=[other.held["id"]]).json()
    assert "cannot be read as one night" in answer["detail"]
    assert "study_url" in first.finish(patient).json()


def test_another_users_upload_cannot_be_joined(client, client_of, physician, patient):
    own, theirs = sent(client, "first.csv"), sent(client_of(physician), "second.csv")
    assert nights(client, [own, theirs], ["", ""]).status_code == 404
    assert own.finish(patient, joined=[theirs.held["id"]]).status_code == 400
    assert not Study.objects.exists()


def test_a_missing_rate_is_asked_for_and_kept(client, patient, technician):
    sender = sent(client, "ecg.txt", made.column(made.ecg_uv(250)))
    question = sender.answer["question"]
    assert question["needs"] == "rate"
    assert question["previews"][0]["samples_per_beat"] == pytest.approx(212, rel=0.1)
    assert sender.finish(patient).status_code == 400
    assert "the heart would beat" in sender.check(rate="2500").json()["question"]["message"]
    assert sender.check(rate="1e9").json()["code"] == "refused"
    assert sender.check(rate="250").json()["holds"] == "ECG, 30 s"

    sender.finish(patient, rate="250")
    study = analysed()
    assert study.latest_analysis.result["duration_s"] == 30
    again = analyse_again(study_id=study.pk, actor=technician, options={"edr": "fused"})
    assert again.options == {"rate": 250, "edr": "fused"}


def test_a_lists_column_is_asked_for_and_kept(client, patient, technician):
    text = "raw RR,clean RR\n" + "".join(f"{ms},{ms + 9}\n" for ms in RR_MS)
    sender = sent(client, "rr.csv", text.encode())
    assert sender.answer["question"]["needs"] == "channel"
    sender.finish(patient, channel="clean RR")
    again = analyse_again(study_id=analysed().pk, actor=technician, options={})
    assert again.options == {"channel": "clean RR"}


def test_epoch_stamps_go_by_the_clinics_zone(client, patient):
    clinic = Clinic.current()
    clinic.time_zone = "Asia/Tokyo"
    clinic.save()
    sender = sent(client, "ecg.csv", made.ecg_csv(made.ecg_uv()))
    assert sender.answer["holds"] == "ECG, 30 s from 15 Mar 2026, 08:58"
    sender.finish(patient)
    assert analysed().recorded_on.day == 15
