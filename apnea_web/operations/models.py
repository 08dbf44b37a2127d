from datetime import timedelta

from django.db import models
from django.utils import timezone


class LastRun(models.Model):
    """How the latest backup and the latest check went, for the administrator."""

    class Kind(models.TextChoices):
        BACKUP = "backup"
        #: Removed by the next backup that is whole.
        FAILED_BACKUP = "failed-backup"
        CHECK = "check"

    OVERDUE_AFTER = timedelta(days=7)

    kind = models.CharField(primary_key=True, max_length=20, choices=Kind)
    finished_at = models.DateTimeField()
    is_clean = models.BooleanField()
    summary = models.TextField()

    def __str__(self) -> str:
        return f"Last {self.kind}"

    @classmethod
    def note(cls, kind: str, *, is_clean: bool, summary: str) -> None:
        cls(kind=kind, finished_at=timezone.now(), is_clean=is_clean, summary=summary).save()

    @property
    def is_overdue(self) -> bool:
        return abs(timezone.now() - self.finished_at) > self.OVERDUE_AFTER
