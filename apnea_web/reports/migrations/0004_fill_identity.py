import re

from django.apps.registry import Apps
from django.db import migrations

_MOVED = re.compile(r"Moved from patient (\S+) to")
_FIELDS = ("family_name", "given_name", "record_number", "birth_date", "sex")


def fill(apps: Apps, schema_editor: object) -> None:
    """Release 0.1.0 kept the signed identity only in the PDF, so the present record stands in."""
    patients = apps.get_model("patients", "Patient").objects
    moves = apps.get_model("auditlog", "LogEntry").objects.filter(
        changes_text__startswith="Moved from patient"
    )
    reports = apps.get_model("reports", "Report").objects.defer("result")
    for report in reports.select_related("study", "signed_by").iterator():
        later = moves.filter(object_pk=str(report.study_id), timestamp__gt=report.signed_at)
        move = later.order_by("timestamp").first()
        moved_from = _MOVED.match(move.changes_text) if move else None
        patient_id = moved_from[1] if moved_from else report.study.patient_id
        report.patient = patients.filter(pk=patient_id).first()
        if report.patient:
            report.identity = {name: str(getattr(report.patient, name)) for name in _FIELDS}
        signer = report.signed_by
        report.signer_name = f"{signer.first_name} {signer.last_name}".strip() or signer.username
        edits = report.study.edits.filter(created_at__lte=report.signed_at)
        is_corrected = edits.exclude(undone_at__lte=report.signed_at).exists()
        report.circumstances = {"is_corrected": is_corrected}
        report.save(update_fields=["patient", "identity", "signer_name", "circumstances"])


class Migration(migrations.Migration):
    dependencies = [
        ("auditlog", "0015_alter_logentry_changes"),
        ("reports", "0003_identity"),
    ]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
