"""Unpacking a zip, within bounds and within one folder."""

import lzma
import re
import shutil
import zipfile
import zlib
from pathlib import Path

from analysis.recording.errors import RecordingError
from analysis.recording.limits import check_limit

_ZIP_FAULTS = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, ValueError, NotImplementedError,
    FileExistsError, IsADirectoryError, NotADirectoryError,
)  # fmt: skip
# A night of ECG packs to a half or a tenth; even a flat channel beside it leaves more than this.
_HIGHEST_RATIO = 200
_SMALL_BYTES = 2**28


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
