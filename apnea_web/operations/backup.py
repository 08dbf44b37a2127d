"""An installation in one zip: ``manifest.json``, ``database.jsonl``, ``files/``, ``models/``."""

import json
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from django.core.files import File
from django.core.files.storage import default_storage
from django.utils import timezone

from analysis.models import models_folder
from analysis.version import __version__
from apnea_web.errors import Refused
from apnea_web.operations import database_copy
from apnea_web.storage import flush_to_disk, walk

FORMAT = 1


def write_backup(target: Path) -> None:
    """The archive appears under its name only once it is whole."""
    if target.exists():
        raise Refused(f"{target} exists already. Choose another name.")
    if not database_copy.holds_a_clinic():
        raise Refused("There is nothing to back up here. Check APNEA_DATA_DIR.")
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as folder:
        draft = Path(folder) / "draft.zip"
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            _fill(archive)
        flush_to_disk(draft)
        draft.rename(target)


def _fill(archive: zipfile.ZipFile) -> None:
    migrations = database_copy.applied_migrations()
    manifest = {
        "format": FORMAT,
        "version": __version__,
        "created_at": timezone.now().isoformat(),
        "migrations": migrations,
    }
    archive.writestr("manifest.json", json.dumps(manifest, indent=1))
    # Rows first: a file is stored before its row, so each row in the archive finds its file.
    with archive.open("database.jsonl", "w", force_zip64=True) as member:
        for line in database_copy.dump_rows(migrations):
            member.write(line.encode())
    for name in walk():
        # A file can go meanwhile, with a finished upload or an erased patient.
        with (
            suppress(FileNotFoundError),
            default_storage.open(name) as stored,
            archive.open(f"files/{name}", "w", force_zip64=True) as member,
        ):
            shutil.copyfileobj(stored, member, 2**20)
    for path in sorted(models_folder().glob("*.npz")):
        archive.write(path, f"models/{path.name}")


def restore_backup(source: Path) -> None:
    """Changes nothing unless the archive is whole and the installation is empty."""
    if database_copy.holds_a_clinic():
        raise Refused(
            "This installation already has users or patients, and a restore never overwrites. "
            "Set APNEA_DATA_DIR to a new folder, or APNEA_DATABASE_URL to an empty database."
        )
    migrations = _verify(source)
    with zipfile.ZipFile(source) as archive:
        for name, member in _members(archive, "files"):
            # Left by a restore that was interrupted.
            default_storage.delete(name)
            with archive.open(member) as content:
                default_storage.save(name, File(content))
        for name, member in _members(archive, "models"):
            models_folder().mkdir(parents=True, exist_ok=True)
            (models_folder() / name).write_bytes(archive.read(member))
        with archive.open("database.jsonl") as lines:
            database_copy.load_rows(migrations, lines)


def _verify(source: Path) -> database_copy.Migrations:
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            paths = [PurePosixPath(name) for name in archive.namelist()]
            if archive.testzip() or any(".." in path.parts for path in paths):
                raise zipfile.BadZipFile
        is_newer = manifest["format"] > FORMAT
        migrations = [(app, name) for app, name in manifest["migrations"]]
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError) as error:
        raise Refused(
            f"{source} is damaged, or is no backup of Apnea Web. Use another copy."
        ) from error
    if is_newer:
        raise Refused("The backup is from a newer release of Apnea Web. Upgrade, then try again.")
    database_copy.check_known(migrations, "The backup")
    return migrations


def _members(archive: zipfile.ZipFile, folder: str) -> Iterator[tuple[str, zipfile.ZipInfo]]:
    for member in archive.infolist():
        path = PurePosixPath(member.filename)
        if path.parts[0] == folder and not member.is_dir():
            yield str(path.relative_to(folder)), member
