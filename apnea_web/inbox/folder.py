"""The inbox as files: what lies in it, whether it is still being written, and its removal."""

import fcntl
import os
import signal
import sys
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from django.core.files import File

from apnea_web.folder_tree import folders_within, stamp_of
from apnea_web.storage import checksum

#: Browsers, rsync and copying tools write under such names, and rename the file once it is whole.
_DRAFT_ENDINGS = (".part", ".partial", ".filepart", ".crdownload", ".tmp", ".temp", "~")
#: These refuse a lease on a file that nobody has open.
_NETWORK_FILE_SYSTEMS = ("nfs", "nfs4", "cifs", "smb3")
#: Software may expect a folder that it has just made to stay.
EMPTY_FOLDER_KEPT_S = 24 * 3600


@dataclass(frozen=True)
class Arrival:
    """One recording's files."""

    root: Path
    paths: list[Path]
    stamp: str

    @property
    def name(self) -> str:
        return str(self.paths[0].relative_to(self.root))

    @property
    def is_draft(self) -> bool:
        return _is_draft(self.paths[0])

    @property
    def is_at_rest(self) -> bool:
        """Unchanged since it was listed, and as far as can be told, open in no writer."""
        is_same = stamp_of(self.paths, self.root, by_any_change=True) == self.stamp
        return is_same and not any(map(_is_open_for_writing, self.paths))

    def checksums(self) -> set[str]:
        found = set()
        for path in self.paths:
            with path.open("rb") as file:
                found.add(checksum(File(file)))
        return found

    def remove(self) -> None:
        for path in self.paths:
            path.unlink(missing_ok=True)


@dataclass(frozen=True)
class Listing:
    arrivals: list[Arrival] = field(default_factory=list)
    #: What could not be looked into, with the cause.
    obstacles: dict[Path, str] = field(default_factory=dict)
    #: Each before the one that holds it.
    subfolders: list[Path] = field(default_factory=list)


def list_inbox(root: Path) -> Listing:
    listing = Listing()
    for folder in folders_within(root, is_passed_over=_is_marker, stands_alone=_is_draft):
        for paths in folder.recordings:
            listing.arrivals.append(Arrival(root, paths, stamp_of(paths, root, by_any_change=True)))
        listing.obstacles.update(folder.obstacles)
        if folder.path != root:
            listing.subfolders.insert(0, folder.path)
    return listing


def remove_old_empty_folders(listing: Listing) -> None:
    """Their names can be patients'."""
    for folder in listing.subfolders:
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > EMPTY_FOLDER_KEPT_S:
                folder.rmdir()


def _is_marker(path: Path) -> bool:
    """A hidden folder, or an empty hidden file such as .keep, belongs to the software."""
    is_hidden = path.name.startswith(".") or path.name == "lost+found"
    return is_hidden and (path.is_dir() or path.stat().st_size == 0)


def _is_draft(path: Path) -> bool:
    return path.name.startswith((".", "~")) or path.name.casefold().endswith(_DRAFT_ENDINGS)


def _is_open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on such a file. It tells only the file's owner, and root."""
    if sys.platform != "linux":
        return False
    try:
        with path.open("rb") as file:
            # A writer who comes meanwhile has a signal sent to us, and the usual one would kill.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        return _file_system_of(path) not in _NETWORK_FILE_SYSTEMS
    except OSError:
        pass
    return False


def _file_system_of(path: Path) -> str:
    device = path.stat().st_dev
    for mount in Path("/proc/self/mountinfo").read_text(errors="replace").splitlines():
        if mount.split()[2] == f"{os.major(device)}:{os.minor(device)}":
            return mount.partition(" - ")[2].split()[0]
    return ""
