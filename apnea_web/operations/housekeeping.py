"""Removing what killed processes and abandoned uploads leave behind."""

import shutil
import time
from contextlib import suppress

from django.conf import settings
from django.core.management import call_command

from apnea_web.uploads.services import discard_stale_uploads

# Longer than any upload or analysis that could still be using its scratch files.
SCRATCH_LIFE_S = 12 * 3600


def clear_scratch(older_than_s: float) -> None:
    for entry in settings.SCRATCH_DIR.iterdir():
        with suppress(FileNotFoundError):
            if time.time() - entry.lstat().st_mtime < older_than_s:
                continue
            if entry.is_dir():
                shutil.rmtree(entry)
            else:
                entry.unlink()


def tidy_up() -> None:
    clear_scratch(SCRATCH_LIFE_S)
    discard_stale_uploads()
    call_command("clearsessions")
