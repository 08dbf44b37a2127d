"""The clinic's logo, which heads its reports."""

import hashlib
import io

from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from apnea_web.accounts.models import Clinic, Logo
from apnea_web.errors import Refused

LARGEST_MB = 2
LONGEST_SIDE_PX = 4000
# Sharp at the size at which it is printed, and small in each signed PDF.
_STORED_SIZE_PX = (900, 300)


def redrawn_logo(upload: File) -> bytes:
    """A PNG of the upload's pixels alone, so that nothing else in the file reaches a report."""
    from PIL import Image, ImageOps

    if upload.size > LARGEST_MB * 2**20:
        raise Refused(f"The logo is larger than {LARGEST_MB} MB. Save it smaller, and try again.")
    too_many_pixels = Refused(
        f"The logo is over {LONGEST_SIDE_PX:,} pixels wide or high. Save it smaller, and try again."
    )
    try:
        with Image.open(upload, formats=("PNG", "JPEG")) as image:
            if max(image.size) > LONGEST_SIDE_PX:
                raise too_many_pixels
            pixels = ImageOps.exif_transpose(image).convert("RGBA")
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise too_many_pixels from error
    except (OSError, SyntaxError, ValueError) as error:
        raise Refused("The logo is damaged, or is no PNG or JPEG. Save it as a PNG.") from error
    pixels.thumbnail(_STORED_SIZE_PX)
    pixels.info.clear()
    content = io.BytesIO()
    pixels.save(content, "PNG")
    return content.getvalue()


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
