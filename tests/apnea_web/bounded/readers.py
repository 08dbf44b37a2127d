"""Readers that behave as hostile files would make them. They run in a reading process."""

import errno
import os
import signal
import sys
import time
from pathlib import Path

from analysis.folders import temporary_root
from analysis.recording import RecordingError


def fill(megabytes: int) -> int:
    return len(bytes(megabytes * 2**20)) // 2**20


def whereabouts() -> tuple[int, int, bool, Path | None]:
    return os.getpid(), os.getppid(), "django" in sys.modules, temporary_root()


def linger(pid_file: Path) -> None:
    pid_file.write_text(str(os.getpid()))
    time.sleep(60)


def fail(how: str) -> None:
    if how == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    raise {
        "refused": RecordingError("The file is empty."),
        "full": OSError(errno.ENOSPC, "No space left"),
        "crashed": KeyError(how.upper()),
    }[how]
