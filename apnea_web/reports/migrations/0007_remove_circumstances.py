from django.db import migrations


class Migration(migrations.Migration):
    """They are now part of the report's verdict."""

    dependencies = [("reports", "0006_fill_verdict")]

    operations = [migrations.RemoveField("report", "circumstances")]
