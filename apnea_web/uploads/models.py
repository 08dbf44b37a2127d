import uuid
from dataclasses import dataclass
from functools import cached_property

from django.conf import settings
from django.db import models
from django.utils import timezone

from analysis.recording import Subject
from analysis.recording.checksum import combined_checksum
from apnea_web.bounded.messages import from_plain, to_plain
from apnea_web.patients.models import Patient
from apnea_web.studies.models import Study
from apnea_web.uploads.contents import Contents


@dataclass(frozen=True)
class Inspection:
    """What the whole files were found to hold, given the user's answers."""

    answers: dict[str, str]
    checksums: list[str]
    contents: Contents
    #: The other uploads that it was last read with, and what they hold together.
    joined: frozenset[uuid.UUID] = frozenset()
    together: Contents | None = None


class UploadQuerySet(models.QuerySet["Upload"]):
    def waiting(self) -> "UploadQuerySet":
        """Those from the inbox that are whole. They are kept until somebody deals with them."""
        return self.filter(owner=None, study=None, stored_inspection__isnull=False)


class Upload(models.Model):
    """One recording's files on their way in, from a browser or from the inbox."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    #: None for files from the inbox.
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")
    #: The patient chosen or suggested so far, so that erasing them takes the upload too.
    patient = models.ForeignKey(Patient, models.CASCADE, null=True, related_name="uploads")
    #: For each file its ``name``, its ``size`` in bytes, and the ``head_crc32`` of its beginning.
    files = models.JSONField()
    chunk_bytes = models.PositiveIntegerField()
    touched_at = models.DateTimeField(default=timezone.now)

    #: An ``Inspection``, once all of the upload has arrived.
    stored_inspection = models.JSONField(null=True)

    #: What became of it. The row stays a while, to answer a repeated request to finish.
    study = models.OneToOneField(Study, models.CASCADE, null=True, related_name="+")

    objects = UploadQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    @cached_property
    def inspection(self) -> Inspection | None:
        return from_plain(Inspection, self.stored_inspection) if self.stored_inspection else None

    def keep_inspection(self, inspection: Inspection) -> None:
        self.inspection, self.stored_inspection = inspection, to_plain(Inspection, inspection)
        unfinished = Upload.objects.filter(pk=self.pk, study=None)
        unfinished.update(stored_inspection=self.stored_inspection)

    @property
    def contents(self) -> Contents:
        return self.inspection.contents if self.inspection else Contents()

    @property
    def subject(self) -> Subject:
        return self.contents.outline.subject if self.contents.outline else Subject()

    @property
    def checksums(self) -> list[str]:
        return self.inspection.checksums if self.inspection else []

    @property
    def sha256(self) -> str:
        """As a study of these files would have it."""
        return combined_checksum(self.checksums)

    @property
    def holds_files(self) -> bool:
        """False until all has arrived, and for files that were too large for the inbox to take."""
        return bool(self.checksums)

    @property
    def file_names(self) -> list[str]:
        return [file["name"] for file in self.files]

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
