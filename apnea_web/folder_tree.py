"""The recordings in a tree of folders, told from the files' names, for the batch and the inbox."""

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from analysis.recording import group_files, is_clutter

_NOT_A_FILE = "It is a link or a special file, and was not read. Put the original in its place."


@dataclass(frozen=True)
class Folder:
    path: Path
    #: The files of each recording: one alone, or a WFDB record with its header first.
    recordings: list[list[Path]] = field(default_factory=list)
    #: What could not be looked into, with the cause.
    obstacles: dict[Path, str] = field(default_factory=dict)


def folders_within(
    root: Path,
    *,
    is_passed_over: Callable[[Path], bool],
    stands_alone: Callable[[Path], bool] = lambda path: False,
    follow_file_links: bool = False,
) -> Iterator[Folder]:
    """One at a time and in order of name, so that memory does not grow with the tree."""
    pending = [root]
    while pending:
        folder, files, below = Folder(pending.pop()), [], []
        try:
            with os.scandir(folder.path) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            entries = []
            folder.obstacles[folder.path] = f"The folder cannot be opened: {error.strerror}."
        for entry in entries:
            path = folder.path / entry.name
            try:
                if is_clutter([entry.name]) or is_passed_over(path):
                    continue
                if entry.is_dir(follow_symlinks=False):
                    below.append(path)
                elif not entry.is_file(follow_symlinks=follow_file_links):
                    folder.obstacles[path] = _NOT_A_FILE
                elif stands_alone(path):
                    folder.recordings.append([path])
                else:
                    files.append(entry.name)
            except OSError as error:
                folder.obstacles[path] = f"It cannot be opened: {error.strerror}."
        for names in group_files(files):
            names.sort(key=lambda name: not name.casefold().endswith(".hea"))
            folder.recordings.append([folder.path / name for name in names])
        yield folder
        pending += reversed(below)


def stamp_of(paths: Sequence[Path], root: Path, *, by_any_change: bool = False) -> str:
    """Changes when a file is renamed, written to or removed, and names nobody.

    ``by_any_change`` also sees a write that hides behind an unchanged size and time.
    """
    marks: list[object] = []
    for path in paths:
        marks.append(str(path.relative_to(root)))
        try:
            status = path.stat()
        except OSError:
            continue
        marks += [status.st_size, status.st_mtime_ns, by_any_change and status.st_ctime_ns]
    return hashlib.sha256(ascii(marks).encode()).hexdigest()
