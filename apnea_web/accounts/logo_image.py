"""Decoding an uploaded logo. It runs in a reading process, and so imports no Django."""

from pathlib import Path

from analysis.recording import RecordingError

LONGEST_SIDE_PX = 4000
# Sharp at the size at which it is printed, and small in each signed PDF.
_STORED_SIZE_PX = (900, 300)


def redraw(given: Path, png: Path) -> None:
    """Writes the pixels alone, so that nothing else in the file reaches a report."""
    from PIL import Image, ImageOps

    too_many_pixels = RecordingError(
        f"The logo is over {LONGEST_SIDE_PX:,} pixels wide or high. Save it smaller, and try again."
    )
    try:
        with Image.open(given, formats=("PNG", "JPEG")) as image:
            if max(image.size) > LONGEST_SIDE_PX:
                raise too_many_pixels
            pixels = ImageOps.exif_transpose(image).convert("RGBA")
    except Image.DecompressionBombError as error:
        raise too_many_pixels from error
    except RecordingError:
        raise
    except (OSError, SyntaxError, ValueError) as error:
        message = "The logo is damaged, or is no PNG or JPEG. Save it as a PNG."
        raise RecordingError(message) from error
    pixels.thumbnail(_STORED_SIZE_PX)
    pixels.info.clear()
    pixels.save(png, "PNG")
