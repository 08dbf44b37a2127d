from django.conf import settings
from django.db import models

from analysis.datasets.lab_scoring.answers import MEANINGS
from apnea_web.studies.models import Study

TYPED = "Typed"


class Reference(models.Model):
    """What a sleep laboratory found in a study's night. It never changes the study's result.

    Replacing or removing one marks it as withdrawn. What was read from its files is read again
    when the study's clock or the clinic's answers change; see ``rereading``.
    """

    study = models.ForeignKey(Study, models.CASCADE, related_name="references")
    #: None for a scoring without stages, or with unknown names.
    ahi = models.FloatField(null=True)
    is_ahi_typed = models.BooleanField(default=False)
    sleep_minutes = models.FloatField(null=True)
    #: The scoring's format; empty without one.
    format = models.CharField(max_length=40, blank=True)
    #: ``ScoredEvent`` and ``StageRun`` as dictionaries. Large: defer them in lists.
    events = models.JSONField(default=list)
    stages = models.JSONField(default=list)
    #: Pairs of a name in the file and its number of entries.
    counted = models.JSONField(default=list)
    passed_over = models.JSONField(default=list)
    #: Likewise, the names that the clinic has yet to explain, and those that it has explained.
    unknown = models.JSONField(default=list)
    answered = models.JSONField(default=list)
    #: Sentences.
    notes = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    #: When the laboratory's recorder started, if the user said so.
    starts_at = models.TimeField(null=True)
    #: The day on which the scoring says that it begins.
    scored_on = models.DateField(null=True)
    #: What it was last read with; see ``rereading.circumstances``. Empty from release 0.2.0.
    read_with = models.CharField(max_length=200, blank=True)

    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    withdrawn_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["study"], condition=models.Q(withdrawn_at=None), name="one_reference_stands"
            )
        ]

    def __str__(self) -> str:
        return f"Reference {self.pk}"

    @property
    def source(self) -> str:
        """Where the AHI comes from."""
        return TYPED if self.is_ahi_typed else self.format


class ReferenceFile(models.Model):
    """An uploaded scoring, kept byte for byte."""

    reference = models.ForeignKey(Reference, models.CASCADE, related_name="files")
    #: As uploaded, without folders. It can name the patient.
    name = models.CharField(max_length=255)
    storage_name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64, db_index=True)

    def __str__(self) -> str:
        return f"Scoring file {self.pk}"


class ScoringName(models.Model):
    """What the clinic says that a name means, where the software does not know it."""

    #: See ``answer_key``. A technician's remark can name a patient, so erasure looks here too.
    key = models.TextField(unique=True)
    name = models.TextField()
    meaning = models.CharField(max_length=20, choices=MEANINGS)
    answered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    answered_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return f"Scoring name {self.pk}"
