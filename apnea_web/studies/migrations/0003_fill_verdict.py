from django.db import migrations


class Migration(migrations.Migration):
    """Does nothing: the verdicts are filled in after ``migrate``, by ``studies/outdated.py``."""

    dependencies = [
        ("patients", "0002_patient_revision_patient_search_text"),
        ("reports", "0003_identity"),
        ("studies", "0002_hand_off_and_verdict"),
    ]
