from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("reports", "0004_fill_identity"), ("studies", "0006_stored_verdict")]

    operations = [migrations.AddField("report", "verdict", models.JSONField(default=dict))]
