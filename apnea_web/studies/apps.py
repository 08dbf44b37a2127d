from django.apps import AppConfig
from django.db.models.signals import post_migrate


class StudiesConfig(AppConfig):
    name = "apnea_web.studies"

    def ready(self) -> None:
        post_migrate.connect(_refresh_verdicts, sender=self)


def _refresh_verdicts(**signal: object) -> None:
    from apnea_web.studies.outdated import refresh_after_migrate

    refresh_after_migrate()
