from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("patients", "0002_patient_revision_patient_search_text")]

    operations = [
        migrations.AddField(
            model_name="patient",
            name="number_key",
            field=models.TextField(db_index=True, default="", editable=False),
        ),
    ]
