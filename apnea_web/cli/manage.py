"""Django's commands."""

import os
from collections.abc import Sequence

from apnea_web import use_default_settings


def run_django_command(arguments: Sequence[str]) -> None:
    from django.core.management import execute_from_command_line

    use_default_settings()
    keep_new_files_private()
    execute_from_command_line(["apnea-web manage", *arguments])


def set_up_django() -> None:
    import django

    use_default_settings()
    keep_new_files_private()
    django.setup()


def keep_new_files_private() -> None:
    os.umask(0o077)
