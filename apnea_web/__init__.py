"""The Django project. Private: programs use the command line or ``/api/v1``."""

import os


def use_default_settings() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "apnea_web.settings")
