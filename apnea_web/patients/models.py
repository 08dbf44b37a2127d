import uuid
from datetime import date
from typing import Any

from django.db import models

from analysis.user_text import identifier_key
from apnea_web.patients.search import fold


class Patient(models.Model):
    class Sex(models.TextChoices):
        FEMALE = "female"
        MALE = "male"
        OTHER = "other"
        UNKNOWN = "unknown"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    record_number = models.CharField(max_length=64, unique=True)
    #: The same for record numbers that read alike; see ``twins``.
    number_key = models.TextField(default="", editable=False, db_index=True)
    family_name = models.CharField(max_length=120)
    given_name = models.CharField(max_length=120, blank=True)
    birth_date = models.DateField()
    sex = models.CharField(max_length=10, choices=Sex, default=Sex.UNKNOWN)
    #: Keys of ``analysis.scoring.CONDITIONS``. Age follows from the birth date instead.
    conditions = models.JSONField(default=list, blank=True)
    #: The stand-in that holds the example night.
    is_simulated = models.BooleanField(default=False, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    #: Grows with every change, so that an outdated form cannot undo a colleague's.
    revision = models.PositiveIntegerField(default=0, editable=False)
    #: Name, record number and birth date, folded for searching and sorting.
    search_text = models.TextField(default="", editable=False)

    def __str__(self) -> str:
        # Not the name: this can end up in a log.
        return f"Patient {self.pk}"

    def save(self, *args: Any, **options: Any) -> None:
        self.search_text = fold(
            f"{self.family_name} {self.given_name} {self.record_number} {self.birth_date}"
        )
        self.number_key = identifier_key(self.record_number)
        super().save(*args, **options)

    @property
    def twins(self) -> "models.QuerySet[Patient]":
        """Other patients whose record number reads the same. Releases up to 0.2.0 let them in."""
        alike = Patient.objects.filter(number_key=identifier_key(self.record_number))
        return alike.exclude(pk=self.pk).order_by("created_at")

    @property
    def display_name(self) -> str:
        return ", ".join(part for part in (self.family_name, self.given_name) if part)

    def age_on(self, day: date) -> int:
        born = self.birth_date
        return day.year - born.year - ((day.month, day.day) < (born.month, born.day))
