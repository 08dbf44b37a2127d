import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from apnea_web.patients.models import Patient
from apnea_web.studies.models import Study


class Upload(models.Model):
    """One night's files on their way in from a browser."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    #: The patient chosen or suggested so far, so that erasing them takes the upload too.
    patient = models.ForeignKey(Patient, models.CASCADE, null=True, related_name="uploads")
    #: For each file its ``name``, its ``size`` in bytes, and the ``head_crc32`` of its beginning.
    files = models.JSONField()
    chunk_bytes = models.PositiveIntegerField()
    touched_at = models.DateTimeField(default=timezone.now)

    # Both as in a study, and set once all of the upload has arrived and proved readable.
    sha256 = models.CharField(max_length=64, blank=True)
    header = models.JSONField(default=dict)
    #: The files' ``checksums``; and with the user's ``answers``, its ``outline`` or a ``question``.
    findings = models.JSONField(default=dict)

    #: What became of it. The row stays a while, to answer a repeated request to finish.
    study = models.OneToOneField(Study, models.CASCADE, null=True, related_name="+")

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    @property
    def storage_prefix(self) -> str:
        return f"uploads/{self.pk}"

    def chunk_count(self, file_index: int) -> int:
        return int(-(-self.files[file_index]["size"] // self.chunk_bytes))

    def chunk_size(self, file_index: int, index: int) -> int:
        return int(min(self.chunk_bytes, self.files[file_index]["size"] - index * self.chunk_bytes))


class Chunk(models.Model):
    """A piece of a file that has arrived whole. It never changes."""

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="chunks")
    file_index = models.PositiveIntegerField()
    index = models.PositiveIntegerField()
    #: A CRC, because browsers offer SHA-256 only to pages that came by HTTPS or from localhost.
    crc32 = models.PositiveBigIntegerField()
    storage_name = models.CharField(max_length=255)

    class Meta:
        ordering = ["file_index", "index"]
        constraints = [
            models.UniqueConstraint(fields=["upload", "file_index", "index"], name="chunk_once")
        ]

    def __str__(self) -> str:
        return f"Chunk {self.pk}"
