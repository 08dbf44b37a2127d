import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("references", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveField(
            model_name="reference",
            name="corrected_start",
        ),
        migrations.AddField(
            model_name="reference",
            name="answered",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="reference",
            name="read_with",
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name="reference",
            name="scored_on",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="reference",
            name="starts_at",
            field=models.TimeField(null=True),
        ),
        migrations.AddField(
            model_name="reference",
            name="unknown",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="reference",
            name="warnings",
            field=models.JSONField(default=list),
        ),
        migrations.CreateModel(
            name="ScoringName",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.TextField(unique=True)),
                ("name", models.TextField()),
                (
                    "meaning",
                    models.CharField(
                        choices=[
                            ("other", "Does not count"),
                            ("hypopnea", "Hypopnea"),
                            ("obstructive", "Obstructive apnea"),
                            ("central", "Central apnea"),
                            ("mixed", "Mixed apnea"),
                            ("apnea", "Apnea of any type"),
                            ("W", "Stage: awake"),
                            ("N1", "Stage: N1"),
                            ("N2", "Stage: N2"),
                            ("N3", "Stage: N3"),
                            ("REM", "Stage: REM"),
                            ("sleep", "Stage: sleep of any kind"),
                        ],
                        max_length=20,
                    ),
                ),
                ("answered_at", models.DateTimeField(auto_now=True)),
                (
                    "answered_by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
    ]
