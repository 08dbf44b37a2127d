"""An installation in one zip: ``manifest.json``, ``database.jsonl``, ``files/``, ``models/``."""

import json
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from auditlog.models import LogEntry
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import Error as DatabaseError
from django.db import transaction
from django.utils import timezone

from analysis.models import models_folder
from analysis.version import __version__
from apnea_web.erasure.services import empty_journal
from apnea_web.errors import Refused
from apnea_web.operations import database_copy
from apnea_web.operations.full_disk import connect_despite_full_disk, let_others_in
from apnea_web.operations.inventory import COLUMNS, Fault, find_faults, list_faults, promised_files
from apnea_web.operations.models import LastRun
from apnea_web.scratch import BACKUP_DRAFT_PREFIX, locked_folder, sweep
from apnea_web.storage import MissingFile, flush_to_disk

FORMAT = 1
_MOST_TRIES = 3


def write_backup(target: Path, *, despite_faults: bool = False) -> list[Fault]:
    """The archive appears under its name only once it has been read back and found whole."""
    connect_despite_full_disk()
    if not database_copy.holds_a_clinic():
        raise Refused("There is nothing to back up here. Check APNEA_DATA_DIR.")
    try:
        promised_count, faults = _write(target, despite_faults)
    except Exception as error:
        is_ours = isinstance(error, Refused | OSError)
        _note(is_clean=False, summary=str(error) if is_ours else "See the command's output.")
        raise
    whole = f"It holds {promised_count:,} stored files, each checked."
    _note(is_clean=not faults, summary=list_faults(faults, promised_count) if faults else whole)
    return faults


def _write(target: Path, despite_faults: bool) -> tuple[int, list[Fault]]:
    _require_unused(target)
    if not target.parent.is_dir():
        raise Refused(f"There is no folder {target.parent} to write {target.name} to.")
    sweep(target.parent, BACKUP_DRAFT_PREFIX)
    with locked_folder(target.parent, BACKUP_DRAFT_PREFIX) as folder:
        draft = folder / "draft.zip"
        for _ in range(_MOST_TRIES):
            erasures = _count_erasures()
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                promised = _fill(archive)
            with zipfile.ZipFile(draft) as archive:
                faults = find_faults(promised, partial(_open_member, archive))
            # Else it holds someone who has been erased, and may lack their files.
            if _count_erasures() == erasures:
                break
        else:
            raise Refused("Patients were erased during each try. Run the backup again.")
        if faults and not despite_faults:
            raise Refused(
                f"No backup was written. {list_faults(faults, len(promised))}\nCheck that the "
                "volume is mounted and the APNEA_S3_ variables are set. To keep what is left, "
                "add --despite-faults."
            )
        flush_to_disk(draft)
        _require_unused(target)
        draft.rename(target)
        flush_to_disk(target)
    return len(promised), faults


def _require_unused(target: Path) -> None:
    if target.exists():
        raise Refused(f"{target} exists already. Choose another name.")


def _count_erasures() -> int:
    return LogEntry.objects.filter(action=LogEntry.Action.DELETE).count()


def _note(*, is_clean: bool, summary: str) -> None:
    # A database that has yet to be migrated, or whose disk is full, has no place for it.
    with suppress(DatabaseError), transaction.atomic():
        LastRun.objects.filter(kind=LastRun.Kind.FAILED_BACKUP).delete()
        kind = LastRun.Kind.BACKUP if is_clean else LastRun.Kind.FAILED_BACKUP
        LastRun.note(kind, is_clean=is_clean, summary=summary)


def _fill(archive: zipfile.ZipFile) -> dict[str, str]:
    """Returns the files that the archive's rows promise. No others are copied."""
    migrations = database_copy.applied_migrations()
    manifest = {
        "format": FORMAT,
        "version": __version__,
        "created_at": timezone.now().isoformat(),
        "migrations": migrations,
    }
    archive.writestr("manifest.json", json.dumps(manifest, indent=1))
    # Rows first: a file is stored before its row, so each row in the archive finds its file.
    with_files = []
    with archive.open("database.jsonl", "w", force_zip64=True) as member:
        for label, row in database_copy.dump_rows(migrations):
            member.write(json.dumps([label, row], default=str).encode() + b"\n")
            if label in COLUMNS:
                with_files.append((label, {name: row.get(name) for name in COLUMNS[label]}))
    # Reading the rows has kept in the database's file any that were erased meanwhile.
    with suppress(DatabaseError):
        empty_journal()
    let_others_in()
    promised = promised_files(with_files, default_storage.open)
    for name in promised:
        with (
            suppress(MissingFile),
            default_storage.open(name) as stored,
            archive.open(f"files/{name}", "w", force_zip64=True) as member,
        ):
            shutil.copyfileobj(stored, member, 2**20)
    for path in sorted(models_folder().glob("*.npz")):
        archive.write(path, f"models/{path.name}")
    return promised


def _open_member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    try:
        return archive.open(f"files/{name}")
    except KeyError as error:
        raise MissingFile from error


def restore_backup(source: Path, *, despite_faults: bool = False) -> list[Fault]:
    """Changes nothing unless the archive is whole and the installation is empty."""
    if database_copy.holds_a_clinic():
        raise Refused(
            "This installation already has users or patients, and a restore never overwrites. "
            "Set APNEA_DATA_DIR to a new folder, or APNEA_DATABASE_URL to an empty database."
        )
    migrations = _verify(source)
    with zipfile.ZipFile(source) as archive:
        open_member = partial(_open_member, archive)
        with archive.open("database.jsonl") as lines:
            promised = promised_files(map(json.loads, lines), open_member)
        faults = find_faults(promised, open_member)
        if faults and not despite_faults:
            raise Refused(
                f"Nothing was restored. In {source}, {list_faults(faults, len(promised))}\nUse "
                "another backup. To restore what this one has, add --despite-faults."
            )
        for name in promised:
            with suppress(MissingFile), open_member(name) as content:
                # Left by a restore that was interrupted.
                default_storage.delete(name)
                default_storage.save(name, File(content))
        if lost := [f for f in find_faults(promised, default_storage.open) if f not in faults]:
            raise Refused(
                f"The storage did not keep what it was given. {list_faults(lost, len(promised))}\n"
                "Mend it, then restore again."
            )
        for name, member in _members(archive, "models"):
            models_folder().mkdir(parents=True, exist_ok=True)
            (models_folder() / name).write_bytes(archive.read(member))
        with archive.open("database.jsonl") as lines:
            database_copy.load_rows(migrations, lines)
    return faults


def _verify(source: Path) -> database_copy.Migrations:
    try:
        with zipfile.ZipFile(source) as archive:
            manifest = json.loads(archive.read("manifest.json"))
            archive.getinfo("database.jsonl")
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
