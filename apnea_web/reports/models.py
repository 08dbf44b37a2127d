from django.conf import settings
from django.db import models

from apnea_web.patients.models import Patient
from apnea_web.studies.models import Decision, Study


class Report(models.Model):
    """A signed report. It never changes; an amendment is a further row."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="reports")
    #: Whom it was signed for: a reopened study can be moved. None if that patient was erased
    #: before reports kept theirs.
    patient = models.ForeignKey(Patient, models.CASCADE, null=True, related_name="reports")
    #: The patient's record as it was signed; see ``studies/identity.py``.
    identity = models.JSONField(default=dict)
    #: ``Verdict.to_stored()``: the words, figures and alerts that were signed.
    verdict = models.JSONField(default=dict)
    #: 1 for the first report, 2 for its first amendment, and so on.
    version = models.PositiveSmallIntegerField()
    amendment_reason = models.TextField(blank=True)
    interpretation = models.TextField()
    conclusion = models.CharField(max_length=20, choices=Decision)
    signed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    #: As it was printed.
    signer_name = models.CharField(max_length=320, blank=True)
    signed_at = models.DateTimeField()
    #: The reviewed ``Result.to_dict()`` that was signed. Large: defer it in lists.
    result = models.JSONField()
    pdf_storage_name = models.CharField(max_length=255)
    pdf_sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["version"]
        constraints = [
            models.UniqueConstraint(fields=["study", "version"], name="one_report_a_version")
        ]

    def __str__(self) -> str:
        return f"Report {self.pk}"
