"""The files inside what was given: folders are walked, and zips unpacked within bounds."""

import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from analysis.folders import temporary_root
from analysis.recording.errors import RecordingError
from analysis.recording.formats.readers import first_bytes
from analysis.recording.limits import check_limit
from analysis.user_text import isolated

_ZIP_FAULTS = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, NotImplementedError,
    FileExistsError, IsADirectoryError, NotADirectoryError,
)  # fmt: skip
# A night of ECG packs to a half or a tenth; even a flat channel beside it leaves more than this.
_HIGHEST_RATIO = 200
_SMALL_BYTES = 2**28


def files_within(paths: Sequence[Path], folders: ExitStack) -> dict[Path, str]:
    """Each file, and its name for the user. ``folders`` keeps the zips' content until it closes."""
    given: dict[Path, str] = {}
    for path in paths:
        if not (path.is_dir() or path.is_file()):
            name = isolated(path.name)
            raise RecordingError(f"There is no file {name}. Check its name and its folder.")
        given |= _files_in(path) if path.is_dir() else {path: path.name}
    size = sum(file.stat().st_size for file in given)
    check_limit("upload_bytes", size, "The recording has", "bytes")
    found, unpacked_bytes = {}, 0
    for file, name in given.items():
        # Among others, a spreadsheet is a zip by accident.
        if not is_zip(first_bytes(file)) or (len(given) > 1 and file.suffix.casefold() != ".zip"):
            found[file] = name
            continue
        temporary = tempfile.TemporaryDirectory(prefix="apnea-zip-", dir=temporary_root())
        folder = Path(folders.enter_context(temporary))
        unpacked_bytes += unpack(file, folder, unpacked_bytes)
        found |= {member: f"{name}/{within}" for member, within in _files_in(folder).items()}
    return found


def links_within(paths: Sequence[Path]) -> dict[Path, str]:
    """A link in a folder is never followed: it could lead to another patient's files."""
    return {
        link: link.relative_to(folder).as_posix()
        for folder in filter(Path.is_dir, paths)
        for link in sorted(folder.rglob("*"))
        if link.is_symlink()
    }


def _files_in(folder: Path) -> dict[Path, str]:
    return {
        path: path.relative_to(folder).as_posix()
        for path in sorted(folder.rglob("*"))
        if path.is_file()
        and not path.is_symlink()
        and not is_clutter(path.relative_to(folder).parts)
    }


def is_zip(start: bytes) -> bool:
    return start.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_clutter(parts: tuple[str, ...] | list[str]) -> bool:
    """What macOS and Windows add to a folder."""
    junk = ("__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini")
    return any(part in junk or part.startswith("._") for part in parts)


def unpack(path: Path, folder: Path, earlier_bytes: int = 0) -> int:
    """Gives the bytes unpacked. ``earlier_bytes`` are those of the night's other zips."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            unpacked_bytes = _checked_bytes(members, path.stat().st_size, earlier_bytes)
            for member in members:
                parts = [part for part in re.split(r"[/\\]", member.filename) if part.strip(".")]
                if member.filename.endswith(("/", "\\")) or not parts or is_clutter(parts):
                    continue
                target = folder.joinpath(*(part[-120:] for part in parts[-8:]))
                target.parent.mkdir(parents=True, exist_ok=True)
                # zipfile stops at the declared size, and a link becomes an ordinary file.
                with archive.open(member) as source, target.open("xb") as copy:
                    shutil.copyfileobj(source, copy, 2**20)
    except RecordingError:
        raise
    except _ZIP_FAULTS as error:
        raise RecordingError(
            "The zip is cut off or damaged, or packed in an unusual way. Pack it again, or give "
            "its files unpacked."
        ) from error
    return unpacked_bytes


def _checked_bytes(members: list[zipfile.ZipInfo], packed_bytes: int, earlier_bytes: int) -> int:
    check_limit("zip_members", len(members), "The zip holds", "files")
    unpacked_bytes = sum(member.file_size for member in members)
    check_limit("zip_bytes", earlier_bytes + unpacked_bytes, "The zip unpacks to", "bytes")
    if unpacked_bytes > max(_SMALL_BYTES, _HIGHEST_RATIO * packed_bytes):
        raise RecordingError(
            f"The zip unpacks to over {_HIGHEST_RATIO} times its size, which no recording does. "
            "Give the recording unpacked."
        )
    if any(member.flag_bits & 1 for member in members):
        raise RecordingError("The zip has a password. Unpack it, and give its files.")
    if any(member.filename == "[Content_Types].xml" for member in members):
        raise RecordingError(
            "The file is an Office document, not a recording. Save its table as CSV."
        )
    return unpacked_bytes
