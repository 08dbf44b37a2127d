import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    """The removed columns only held what was read from an unfinished upload. It is read again."""

    dependencies = [("uploads", "0002_upload_findings")]

    operations = [
        migrations.RemoveField("upload", "findings"),
        migrations.RemoveField("upload", "header"),
        migrations.RemoveField("upload", "sha256"),
        migrations.AddField("upload", "stored_inspection", models.JSONField(null=True)),
        migrations.AlterField(
            "upload",
            "owner",
            models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
    ]
