"""The clinic's logo, which heads its reports."""

import hashlib

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from analysis.recording import RecordingError
from apnea_web import bounded
from apnea_web.accounts.logo_image import redraw
from apnea_web.accounts.models import Clinic, Logo
from apnea_web.errors import Refused
from apnea_web.scratch import scratch_folder

LARGEST_MB = 2


def redrawn_logo(upload: File) -> bytes:
    """The upload as a small PNG."""
    if upload.size > LARGEST_MB * 2**20:
        raise Refused(f"The logo is larger than {LARGEST_MB} MB. Save it smaller, and try again.")
    with scratch_folder() as folder:
        given, png = folder / "given", folder / "logo.png"
        given.write_bytes(upload.read())
        try:
            bounded.call(redraw, given, png)
        except RecordingError as error:
            raise Refused(str(error)) from error
        return png.read_bytes()


def store_logo(png: bytes) -> Logo:
    name = default_storage.save("clinic/logo.png", ContentFile(png))
    return Logo.objects.create(storage_name=name, sha256=hashlib.sha256(png).hexdigest())


def read_logo(clinic: Clinic) -> bytes | None:
    """None without one. A lost or damaged logo holds up no report: the settings page and
    ``apnea-web check`` tell of it."""
    if clinic.logo is None:
        return None
    try:
        with default_storage.open(clinic.logo.storage_name) as stored:
            png = stored.read()
    except FileNotFoundError:
        return None
    return png if hashlib.sha256(png).hexdigest() == clinic.logo.sha256 else None
