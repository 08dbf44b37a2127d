from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("studies", "0007_default_model")]

    operations = [
        migrations.AddField("edit", "event_kind", models.CharField(blank=True, max_length=20)),
        migrations.AddField("edit", "event_start_s", models.FloatField(null=True)),
        migrations.AlterField(
            "edit",
            "kind",
            models.CharField(
                choices=[
                    ("apnea", "Relabelled as apnea"),
                    ("normal", "Relabelled as normal"),
                    ("excluded", "Excluded"),
                    ("lights-off", "Lights off"),
                    ("lights-on", "Lights on"),
                    ("spo2-excluded", "SpO2 excluded"),
                    ("dismissed", "Event dismissed"),
                ],
                max_length=20,
            ),
        ),
    ]
