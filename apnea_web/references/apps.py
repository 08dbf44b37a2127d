from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ReferencesConfig(AppConfig):
    name = "apnea_web.references"

    def ready(self) -> None:
        post_migrate.connect(_reread_scorings, sender=self)


def _reread_scorings(**signal: object) -> None:
    from apnea_web.references.rereading import reread_outdated
    from apnea_web.studies.outdated import is_fully_migrated

    if is_fully_migrated():
        reread_outdated()
