from datetime import timedelta

from django.db import models
from django.utils import timezone


class Sighting(models.Model):
    """One recording's files, as they lie in the inbox. If they change, that is a new sighting."""

    class State(models.TextChoices):
        #: They may still be growing.
        SEEN = "seen"
        #: Stored as an upload, which waits for the rest of its night.
        HELD = "held"
        #: The upload waits for a person.
        OFFERED = "offered"
        #: Verified in a study, or deleted by a person. Only their removal is left.
        SPENT = "spent"
        TOO_LARGE = "too-large"

    #: See ``stamp_of``. It names nobody.
    stamp = models.CharField(primary_key=True, max_length=64)
    state = models.CharField(max_length=10, choices=State, default=State.SEEN)
    #: When the state began, or the last try failed.
    since = models.DateTimeField(default=timezone.now)
    #: No foreign key, because the upload's row goes once it has been dealt with.
    upload_id = models.UUIDField(null=True)
    #: Why the last try failed. It holds no file's name.
    problem = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Sighting {self.pk}"

    @property
    def age(self) -> timedelta:
        return timezone.now() - self.since

    def enter(self, state: str, problem: str = "") -> None:
        self.state, self.problem, self.since = state, problem, timezone.now()
        self.save()


class LastRound(models.Model):
    """What a worker last found in the inbox, for the upload page. There is one row."""

    #: Rounds queue behind analyses, so a shorter silence proves nothing.
    OVERDUE_AFTER = timedelta(minutes=15)

    finished_at = models.DateTimeField()
    #: Recordings that are still being written, or have yet to be stored.
    arriving_count = models.PositiveIntegerField()
    #: A sentence for each thing that could not be taken or removed. They name files.
    problems = models.JSONField()

    def __str__(self) -> str:
        return "Last round of the inbox"

    @classmethod
    def note(cls, arriving_count: int, problems: list[str]) -> None:
        cls(1, timezone.now(), arriving_count, problems).save()

    @property
    def is_overdue(self) -> bool:
        return abs(timezone.now() - self.finished_at) > self.OVERDUE_AFTER
