from typing import Any

from django.db import migrations


def forget(apps: Any, schema_editor: Any) -> None:
    """Release 0.1.0 stored what was typed, which can be a password."""
    attempts = apps.get_model("axes", "AccessAttempt").objects
    usernames = apps.get_model("accounts", "User").objects.values("username")
    attempts.exclude(username__in=usernames).delete()
    attempts.update(post_data="", get_data="")


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_second_factor"),
        ("axes", "0010_accessattemptexpiration"),
    ]

    operations = [migrations.RunPython(forget, migrations.RunPython.noop)]
