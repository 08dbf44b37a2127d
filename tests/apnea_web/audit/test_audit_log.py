import pytest
from auditlog.models import LogEntry
from django.urls import reverse

from apnea_web.accounts import audit
from apnea_web.accounts.models import Clinic
from apnea_web.erasure.services import erase_patient
from tests.apnea_web.patients.records import add_patient, add_study

AUDIT = reverse("audit:log")


@pytest.fixture
def admin(client_of, administrator, technician, physician, patient):
    client_of(technician).get(reverse("patient_studies:patient", args=[patient.pk]))
    audit.record(physician, audit.Action.SIGNED, add_study(patient, technician))
    audit.record(technician, audit.Action.EXPORTED, add_study(add_patient(), technician), "PDF")
    return client_of(administrator)


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ({}, "Exported Signed Viewed"),
        ({"search": "T-001"}, "Signed Viewed"),
        ({"search": "sampleton"}, "Exported"),
        ({"search": "pdf"}, "Exported"),
        ({"search": "physician"}, "Signed"),
        ({"action": "viewed"}, "Viewed"),
        ({"first_day": "2001-01-01", "last_day": "9999-12-31"}, "Exported Signed Viewed"),
        ({"last_day": "2001-01-01"}, ""),
        ({"user": "9" * 30}, ""),
    ],
)
def test_the_log_is_searchable(admin, asked, expected):
    assert [line.action for line in admin.post(AUDIT, asked).context["lines"]] == expected.split()


def test_the_log_is_filtered_by_user(admin, physician):
    [line] = admin.post(AUDIT, {"user": physician.pk}).context["lines"]
    assert line.target.startswith("Study of Testpatient, Alpha")


def test_the_log_outlives_a_patient_without_naming_them(admin, administrator, patient):
    erase_patient(actor=administrator, patient_id=patient.pk)
    assert "Testpatient" not in admin.get(AUDIT).text
    lines = admin.post(AUDIT, {"search": str(patient.pk)}).context["lines"]
    assert [line.action for line in lines] == ["Erased", "Erased", "Viewed"]


@pytest.mark.parametrize(
    ("moment", "count"),
    [("01T14:59:59", 0), ("01T15:00:00", 3), ("02T14:59:59", 3), ("02T15:00:00", 0)],
)
def test_a_day_is_the_clinics_from_midnight_to_midnight(admin, moment, count):
    Clinic.objects.create(time_zone="Asia/Tokyo")
    LogEntry.objects.update(timestamp=f"2025-03-{moment}Z")
    day = {"first_day": "2025-03-02", "last_day": "2025-03-02"}
    assert len(admin.post(AUDIT, day).context["lines"]) == count
