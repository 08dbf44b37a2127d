"""The files that the database's rows promise, and whether they are whole.

Rows come as dictionaries, so that those of the live database and of any release's backup are
read alike.
"""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import IO, Any

from apnea_web.studies.stored_models import stored_checksum

Row = tuple[str, Mapping[str, Any]]
#: Opens a stored file by its name, or raises FileNotFoundError.
Opener = Callable[[str], IO[bytes]]

#: By model, the columns that say what is stored. A new kind of stored file needs a line here.
COLUMNS = {
    "accounts.logo": ("storage_name", "sha256"),
    "studies.modelchoice": ("storage_name", "sha256"),
    "studies.studyfile": ("storage_name", "sha256"),
    "references.referencefile": ("storage_name", "sha256"),
    "reports.report": ("pdf_storage_name", "pdf_sha256"),
    "studies.analysis": ("model_storage_name", "signals_prefix", "signals_checksums"),
}
_MOST_NAMED = 10


@dataclass(frozen=True)
class Fault:
    kind: str
    name: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.name}"


def promised_files(rows: Iterable[Row], open_file: Opener) -> dict[str, str]:
    """Each name with its SHA-256, which is empty for signals from release 0.1.0."""
    promised: dict[str, str] = {}
    for label, row in rows:
        if label == "studies.analysis":
            promised |= dict(_of_analysis(row, open_file))
        elif label in COLUMNS:
            name, sha256 = COLUMNS[label]
            if row[name]:
                promised[row[name]] = row[sha256]
    return promised


def _of_analysis(row: Mapping[str, Any], open_file: Opener) -> Iterator[tuple[str, str]]:
    if model := row["model_storage_name"]:
        yield model, stored_checksum(model)
    if prefix := row["signals_prefix"]:
        checksums = row.get("signals_checksums") or dict.fromkeys(_indexed(prefix, open_file), "")
        yield from ((f"{prefix}/{name}", sha256) for name, sha256 in checksums.items())


def _indexed(prefix: str, open_file: Opener) -> list[str]:
    try:
        with open_file(f"{prefix}/index.json") as index:
            blocks = json.load(index)["block_count"]
    except (FileNotFoundError, ValueError, KeyError):
        blocks = 0
    return ["index.json", "night.npz", *(f"{number}.npz" for number in range(blocks))]


def find_faults(promised: Mapping[str, str], open_file: Opener) -> list[Fault]:
    faults = []
    for name, sha256 in promised.items():
        try:
            with open_file(name) as file:
                if not (_digest(file) == sha256 if sha256 else _parses(name, file.read())):
                    faults.append(Fault("damaged", name))
        except FileNotFoundError:
            faults.append(Fault("missing", name))
    return faults


def _digest(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while chunk := file.read(2**20):
        digest.update(chunk)
    return digest.hexdigest()


def _parses(name: str, content: bytes) -> bool:
    """An .npz is a zip, which has checksums of its own."""
    try:
        if name.endswith(".json"):
            return "block_count" in json.loads(content)
        return zipfile.ZipFile(io.BytesIO(content)).testzip() is None
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError, NotImplementedError):
        return False


def list_faults(faults: list[Fault], promised_count: int) -> str:
    lines = [f"{len(faults):,} of {promised_count:,} stored files are missing or damaged:"]
    lines += [f"  {fault}" for fault in faults[:_MOST_NAMED]]
    return "\n".join(lines + ["  and more"] * (len(faults) > _MOST_NAMED))
