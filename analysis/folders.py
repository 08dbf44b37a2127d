"""Where an installation keeps what it stores."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from platformdirs import user_data_path

_temporary_root: ContextVar[Path | None] = ContextVar("temporary_root", default=None)


def data_folder() -> Path:
    """``$APNEA_DATA_DIR``, else the user's data folder."""
    chosen = os.environ.get("APNEA_DATA_DIR")
    return Path(chosen).expanduser().resolve() if chosen else user_data_path("apnea-web")


def temporary_root() -> Path | None:
    """Where a reader unpacks a recording. None is the system's temporary folder."""
    return _temporary_root.get()


@contextmanager
def temporary_files_in(folder: Path) -> Iterator[None]:
    """For this thread alone."""
    token = _temporary_root.set(folder)
    try:
        yield
    finally:
        _temporary_root.reset(token)
