"""An upload's chunks, into storage and back into whole files.

They go through the storage API, so any web process can take any chunk.
"""

import hashlib
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import IntegrityError, transaction
from django.utils import timezone

from apnea_web.errors import Refused
from apnea_web.scratch import scratch_folder
from apnea_web.storage import delete_tree
from apnea_web.uploads.models import Chunk, Upload

CHUNK_BYTES = 4 * 2**20


class DamagedChunk(Refused):
    """A chunk came short or changed. Sending it again may help."""


class Incomplete(Refused):
    """The server lacks some of the upload. Sending what it lacks may help."""


class DifferentFile(Refused):
    """The server holds other bytes for this place, so the upload must start afresh."""


def store_chunk(*, upload: Upload, file_index: int, index: int, data: bytes, crc32: int) -> None:
    """Safe to repeat. ``crc32`` is the sender's."""
    if file_index >= len(upload.files) or index >= upload.chunk_count(file_index):
        raise Refused("The upload has no such part. Reload the page and try again.")
    if len(data) != upload.chunk_size(file_index, index) or zlib.crc32(data) != crc32:
        raise DamagedChunk("Part of the file was damaged on its way. Check the connection.")
    place = {"upload": upload, "file_index": file_index, "index": index}
    chunk = Chunk.objects.filter(**place).first() or _add_chunk(upload, place, data, crc32)
    if chunk.crc32 != crc32:
        raise DifferentFile("The file has changed since its upload began. Upload it again.")


def _add_chunk(upload: Upload, place: dict, data: bytes, crc32: int) -> Chunk:
    name = f"{upload.storage_prefix}/{place['file_index']}-{place['index']}-{crc32}"
    name = default_storage.save(name, ContentFile(data))
    try:
        with transaction.atomic():
            if Upload.objects.filter(pk=upload.pk, study=None).update(touched_at=timezone.now()):
                return Chunk.objects.create(**place, crc32=crc32, storage_name=name)
    except IntegrityError:
        # The same chunk came twice at once. The spare copy goes with the upload.
        return Chunk.objects.get(**place)
    delete_tree(upload.storage_prefix)
    raise Upload.DoesNotExist


def received(upload: Upload) -> list[dict[int, int]]:
    """For each file, the CRC of each chunk that has arrived."""
    checksums: list[dict[int, int]] = [{} for _ in upload.files]
    for chunk in upload.chunks.all():
        checksums[chunk.file_index][chunk.index] = chunk.crc32
    return checksums


@dataclass(frozen=True)
class Assembly:
    paths: list[Path]
    checksums: list[str]


@contextmanager
def assembled(upload: Upload) -> Iterator[Assembly]:
    """The whole files, alone in a folder. Raises Incomplete rather than yield anything less."""
    chunks = list(upload.chunks.all())
    if len(chunks) != sum(upload.chunk_count(index) for index in range(len(upload.files))):
        raise Incomplete("Not all of the upload has arrived. Try again to send the rest.")
    with scratch_folder() as folder:
        paths = [folder / file["name"] for file in upload.files]
        checksums = []
        for file_index, path in enumerate(paths):
            digest = hashlib.sha256()
            with path.open("xb") as whole:
                for chunk in (chunk for chunk in chunks if chunk.file_index == file_index):
                    data = _read_intact(upload, chunk)
                    digest.update(data)
                    whole.write(data)
            checksums.append(digest.hexdigest())
        yield Assembly(paths, checksums)


@contextmanager
def assembler() -> Iterator[Callable[[Upload], Assembly]]:
    """Gives a function that assembles an upload when it is first asked for."""
    with ExitStack() as folders:
        yield cache(lambda upload: folders.enter_context(assembled(upload)))


def _read_intact(upload: Upload, chunk: Chunk) -> bytes:
    try:
        with default_storage.open(chunk.storage_name) as stored:
            data: bytes = stored.read()
    except FileNotFoundError:
        data = b""
    size = upload.chunk_size(chunk.file_index, chunk.index)
    if len(data) != size or zlib.crc32(data) != chunk.crc32:
        chunk.delete()
        raise Incomplete("Part of the upload was damaged on the server. Try again to resend it.")
    return data
