"""Copies of installed models in the storage, which workers on other hosts can reach."""

from pathlib import PurePosixPath

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from analysis.method_table import MethodError
from analysis.models import SHIPPED_FOLDER, Model, model_files
from analysis.models.model_file import parse_model
from analysis.user_text import quoted
from apnea_web.errors import Refused
from apnea_web.storage import checksum


def store_model(name: str) -> str:
    """The storage's name for a copy of its file. Empty for a shipped one, which all hosts have."""
    path = model_files().get(name)
    if path is None or path.parent == SHIPPED_FOLDER:
        return ""
    content = ContentFile(path.read_bytes())
    storage_name = f"models/{checksum(content)}.npz"
    if default_storage.exists(storage_name):
        with default_storage.open(storage_name) as stored:
            if checksum(stored) == stored_checksum(storage_name):
                return storage_name
        default_storage.delete(storage_name)
    return default_storage.save(storage_name, content)


def stored_checksum(storage_name: str) -> str:
    """A copy is named by its SHA-256, with a suffix if two processes stored it at once."""
    return PurePosixPath(storage_name).stem.partition("_")[0]


def read_stored_model(storage_name: str, name: str) -> Model:
    """Raises Refused unless the copy is as it was stored. No other model stands in for it."""
    try:
        with default_storage.open(storage_name) as stored:
            model = parse_model(stored.read(), name)
    except (FileNotFoundError, MethodError):
        model = None
    if model is None or model.sha256 != stored_checksum(storage_name):
        raise Refused(
            f"The server's copy of the model {quoted(name)} is missing or damaged. An "
            "administrator can mend that under Administration, Models. Then try again."
        )
    return model
