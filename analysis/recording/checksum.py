"""The checksum by which a night's files are known."""

import hashlib
from collections.abc import Iterable
from pathlib import Path


def combined_checksum(file_checksums: Iterable[str]) -> str:
    """One file's own SHA-256; for several, that of theirs, whatever their names and order."""
    ordered = sorted(file_checksums)
    return (
        ordered[0] if len(ordered) == 1 else hashlib.sha256(" ".join(ordered).encode()).hexdigest()
    )


def checksum_of(files: Iterable[Path]) -> str:
    checksums = []
    for path in set(files):
        with path.open("rb") as file:
            checksums.append(hashlib.file_digest(file, "sha256").hexdigest())
    return combined_checksum(checksums)
