from django.apps.registry import Apps
from django.db import migrations

from apnea_web.studies.outcome import refresh_outcome


def fill(apps: Apps, schema_editor: object) -> None:
    """With the running code, so that a list says what the study's page will say."""
    studies = apps.get_model("studies", "Study").objects
    for study_id in list(studies.exclude(current_analysis=None).values_list("pk", flat=True)):
        refresh_outcome(studies.get(pk=study_id))


class Migration(migrations.Migration):
    dependencies = [
        ("patients", "0002_patient_revision_patient_search_text"),
        ("reports", "0003_identity"),
        ("studies", "0002_hand_off_and_verdict"),
    ]

    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
