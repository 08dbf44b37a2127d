import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    """The removed columns were copies. Their successor is filled in after ``migrate``."""

    dependencies = [
        ("reports", "0004_fill_identity"),
        ("studies", "0005_reservation"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveField("study", "ahi_high"),
        migrations.RemoveField("study", "ahi_low"),
        migrations.RemoveField("study", "reasons"),
        migrations.RemoveField("study", "research_model"),
        migrations.AddField("study", "stored_verdict", models.JSONField(default=dict)),
        migrations.AddField("study", "is_urgent", models.BooleanField(default=False)),
        migrations.AddField(
            "study", "rules_version", models.CharField(blank=True, db_index=True, max_length=40)
        ),
        migrations.AddField("study", "before_amendment", models.JSONField(default=dict)),
        migrations.AddField(
            "study",
            "amended_report",
            models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="reports.report",
            ),
        ),
        migrations.CreateModel(
            name="Resolution",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("alert_key", models.CharField(max_length=16)),
                ("reason", models.TextField()),
                ("author_name", models.CharField(max_length=320)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("undone_at", models.DateTimeField(null=True)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="resolutions",
                        to="studies.study",
                    ),
                ),
                (
                    "undone_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={"ordering": ["pk"]},
        ),
    ]
