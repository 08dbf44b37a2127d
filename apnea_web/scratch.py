"""Temporary folders that outlive no process for long, even a killed one.

Each is locked while it is in use. The kernel drops the lock with the process, so whatever can be
locked is left over, and can be removed at once.
"""

import fcntl
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler

from analysis.folders import temporary_files_in

#: Of the folder beside its target in which a backup is written.
BACKUP_DRAFT_PREFIX = ".backup-"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """An empty folder. What the readers unpack meanwhile goes beside it, and away with it."""
    with locked_folder(settings.SCRATCH_DIR) as folder, temporary_files_in(folder):
        (folder / "files").mkdir()
        yield folder / "files"


@contextmanager
def locked_folder(parent: Path, prefix: str = "") -> Iterator[Path]:
    with ExitStack() as stack:
        while True:
            folder = Path(tempfile.mkdtemp(dir=parent, prefix=prefix))
            # A sweep can take the folder before it is locked.
            with suppress(FileNotFoundError):
                fcntl.flock(stack.enter_context((folder / "lock").open("a")), fcntl.LOCK_EX)
                if (folder / "lock").exists():
                    break
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        yield folder


def sweep(parent: Path, prefix: str = "") -> None:
    """Removes each entry with this prefix that no living process holds."""
    for entry in parent.glob(f"{prefix}*"):
        with suppress(FileNotFoundError, BlockingIOError):
            if entry.is_symlink() or not entry.is_dir():
                entry.unlink()
                continue
            with (entry / "lock").open("a") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(entry, ignore_errors=True)


class NamelessUploadHandler(FileUploadHandler):
    """Takes a large upload into a file without a name, which ends with its process."""

    def new_file(self, *arguments: Any, **options: Any) -> None:
        super().new_file(*arguments, **options)
        self.file = tempfile.TemporaryFile(dir=settings.SCRATCH_DIR)  # noqa: SIM115

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.file.write(raw_data)

    def file_complete(self, file_size: int) -> UploadedFile:
        self.file.seek(0)
        return UploadedFile(self.file, self.file_name, self.content_type, file_size)

    def upload_interrupted(self) -> None:
        if hasattr(self, "file"):
            self.file.close()
