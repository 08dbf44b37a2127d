"""A study's uploaded files, into storage and out again."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from django.core.files import File
from django.core.files.storage import default_storage
from django.template.defaultfilters import filesizeformat

from analysis.recording.limits import Limits
from apnea_web.errors import Refused
from apnea_web.scratch import scratch_folder
from apnea_web.storage import checksum
from apnea_web.studies.models import Study, StudyFile

_LONGEST_NAME_BYTES = 200


class StoredFile(Protocol):
    """A row of a recording's or a scoring's file."""

    @property
    def name(self) -> str: ...
    @property
    def storage_name(self) -> str: ...
    @property
    def sha256(self) -> str: ...


def plain_name(name: str) -> str:
    """A user's file name as one harmless entry of a folder. The ending is kept."""
    last = re.split(r"[/\\]", name)[-1]
    printable = "".join(letter for letter in last if letter.isprintable())
    short = printable.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore")
    return short if short.strip(". ") else "recording"


def check_upload(names: Sequence[str], total_bytes: int) -> None:
    """Refuses files that cannot be one study, before anything is stored."""
    if not names:
        raise Refused("No file was sent. Choose the recording's files.")
    plain = [plain_name(name) for name in names]
    if len(set(plain)) < len(plain):
        raise Refused("Two of the files have the same name. Upload one recording at a time.")
    check_size(total_bytes)


def check_size(total_bytes: int) -> None:
    limit_bytes = Limits.from_environment().upload_bytes
    if total_bytes > limit_bytes:
        raise Refused(
            f"The upload is {filesizeformat(total_bytes)}, over the limit of "
            f"{filesizeformat(limit_bytes)}. Export only the ECG, or ask your administrator "
            "to raise the limit."
        )


def describe_file(study: Study, content: File) -> StudyFile:
    name = plain_name(content.name or "")
    return StudyFile(study=study, name=name, size_bytes=content.size, sha256=checksum(content))


def store_files(study: Study, rows: Sequence[StudyFile], files: Sequence[File]) -> None:
    """Saves the contents under names of the server's making, and notes those in the rows."""
    for index, (row, content) in enumerate(zip(rows, files, strict=True)):
        content.seek(0)
        row.storage_name = default_storage.save(f"{study.storage_prefix}/upload/{index}", content)


@contextmanager
def local_folder(study: Study) -> Iterator[Path]:
    """The study's files under their own names, alone in a folder, for the readers."""
    with _copied(list(study.files.all())) as folder:
        yield folder


@contextmanager
def local_copies(rows: Sequence[StoredFile]) -> Iterator[list[Path]]:
    with _copied(rows) as folder:
        yield [folder / row.name for row in rows]


@contextmanager
def _copied(rows: Sequence[StoredFile]) -> Iterator[Path]:
    with scratch_folder() as folder:
        for row in rows:
            target = folder / row.name
            try:
                os.link(default_storage.path(row.storage_name), target)
            except (NotImplementedError, OSError):
                with default_storage.open(row.storage_name) as source, target.open("wb") as copy:
                    shutil.copyfileobj(source, copy, 2**20)
            with target.open("rb") as copy:
                if checksum(File(copy)) != row.sha256:
                    raise Refused(
                        "The stored recording no longer matches its checksum. Ask your "
                        "administrator to restore it from a backup, or upload it again."
                    )
        yield folder
