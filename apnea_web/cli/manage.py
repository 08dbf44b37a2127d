"""Django's commands."""

import os
import sys
from collections.abc import Sequence

from apnea_web import use_default_settings
from apnea_web.cli.errors import UsageError


def run_django_command(arguments: Sequence[str]) -> None:
    from django.core.management import execute_from_command_line

    set_up_django()
    execute_from_command_line(["apnea-web manage", *arguments])


def set_up_django() -> None:
    import django
    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured

    use_default_settings()
    # The database, and whatever else is written from here on, is for this user alone.
    os.umask(0o077)
    try:
        django.setup()
    except ImproperlyConfigured as error:
        raise UsageError(str(error)) from error
    from apnea_web.storage import is_data_disk_full

    full = f"The disk of {settings.DATA_DIR} is full. Nothing can be saved there until it has room."
    for warning in [*settings.SETTING_WARNINGS, *[full] * is_data_disk_full()]:
        print(f"apnea-web: {warning}", file=sys.stderr)
