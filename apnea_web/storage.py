"""Stored files: their names, and what keeps them whole."""

import errno
import hashlib
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import InterfaceError, OperationalError

#: Of the files that the health check writes, among the studies, and deletes at once.
PROBE_PREFIX = "studies/probe-"
FULL_DISK_MESSAGE = (
    "The server's disk is full. Ask your administrator to free some space, then try again."
)
MISSING_FILE_MESSAGE = (
    "A stored file of this study is missing from the server. Ask your administrator to run "
    "apnea-web check, and to bring the file back from a backup."
)
OUTAGE_MESSAGE = (
    "The server's database or storage is not answering. Try again in a minute, and tell your "
    "administrator if it lasts."
)


class MissingFile(FileNotFoundError):
    """The storage lacks a file that was asked for."""


class DurableStorage(FileSystemStorage):
    """A saved file is on the disk before a row can point to it; a failed one leaves nothing."""

    def _open(self, name: str, mode: str = "rb") -> File:
        try:
            return super()._open(name, mode)  # type: ignore[misc]
        except (FileNotFoundError, NotADirectoryError) as error:
            raise MissingFile from error

    def _save(self, name: str, content: File) -> str:
        try:
            name = super()._save(name, content)  # type: ignore[misc]
        except OSError:
            with suppress(OSError):
                self.delete(name)
            raise
        flush_to_disk(Path(self.path(name)))
        return name


def flush_to_disk(path: Path) -> None:
    for entry in (path, path.parent):
        descriptor = os.open(entry, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def is_full_disk(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    if not isinstance(error, OperationalError):
        return False
    # SQLite says no more than this when it cannot make its log's index.
    if "disk I/O error" in str(error):
        return is_data_disk_full()
    return any(words in str(error) for words in ("disk is full", "No space left"))


def is_data_disk_full() -> bool:
    return shutil.disk_usage(settings.DATA_DIR).free < 2**20


def is_outage(error: BaseException) -> bool:
    """Whether the database or S3 failed, so that the same work may succeed later."""
    is_from_s3 = type(error).__module__.split(".")[0] in ("boto3", "botocore", "s3transfer")
    is_from_database = isinstance(error, OperationalError | InterfaceError)
    return (is_from_s3 or is_from_database) and not is_full_disk(error)


def checksum(content: File) -> str:
    digest = hashlib.sha256()
    for chunk in content.chunks(2**20):
        digest.update(chunk)
    return digest.hexdigest()


def _list_folder(prefix: str) -> tuple[list[str], list[str]]:
    try:
        folders, files = default_storage.listdir(prefix)
    except (FileNotFoundError, NotADirectoryError):
        return [], []
    base = f"{prefix}/" if prefix else ""
    return [base + name for name in folders], [base + name for name in files]


def walk(prefix: str = "") -> Iterator[str]:
    """The name of every stored file below ``prefix``."""
    folders, files = _list_folder(prefix)
    yield from files
    for folder in folders:
        yield from walk(folder)


def delete_tree(prefix: str) -> None:
    folders, files = _list_folder(prefix)
    for folder in folders:
        delete_tree(folder)
    for name in files:
        default_storage.delete(name)
    try:
        default_storage.delete(prefix)
    except OSError as error:
        if error.errno != errno.ENOTEMPTY:
            raise
        # A worker is still writing there.
        delete_tree(prefix)
